import fc from "fast-check";
import { expect, test } from "vitest";
import { badLines, manyRows, useTransfer } from "./support.ts";

const { api, empty, post, load, customers } = useTransfer();

const keys = (...rows) => `external_id,email,first_name,tags\n${rows.join("\n")}`;
const importEvents = async () =>
  (await api.sql("SELECT data FROM events WHERE type = 'customers.imported' ORDER BY id")).map(
    ({ data }) => data,
  );

test("a match is updated: blanks clear nothing, and tags and attributes are added", async () => {
  await load("email,name,company,tags,a,b\nÅda@x.io,Ada Quill,Acme,VIP,1,2");
  const report = await post("email,first_name,company,tags,a,b,c\nåDA@X.IO,Adah,,vip;new,,3,4");
  expect(report).toMatchObject({ created: 0, updated: 1, unchanged: 0 });
  expect(await customers()).toMatchObject([
    {
      email: "Åda@x.io",
      firstName: "Adah",
      lastName: "Quill",
      company: "Acme",
      tags: ["VIP", "new"],
      attributes: { a: "1", b: "3", c: "4" },
    },
  ]);
});

test("the external id comes first, and an e-mail's owner can be given one", async () => {
  await load(keys("1,old@x.io", ",b@x.io"));
  expect(await load(keys("1,new@x.io", "2,b@x.io"))).toMatchObject([
    { externalId: "1", email: "new@x.io" },
    { externalId: "2", email: "b@x.io" },
  ]);
});

test("rows merge through either key, in any order, and the last value wins", async () => {
  expect(await load(keys(",a@x.io,One,x", "1,,Two,y", "1,A@x.io,,z"))).toMatchObject([
    { externalId: "1", email: "a@x.io", firstName: "Two", tags: ["x", "y", "z"] },
  ]);
});

test("keys that point at two customers make a bad row", async () => {
  const before = await load(keys("1,a@x.io", ",b@x.io", ",c@x.io", "5,e@x.io"));
  const report = await post(
    keys(
      ...["1,b@x.io", "2,a@x.io", "3,n@x.io", "4,N@x.io", "6,b@x.io", "6,c@x.io"],
      ...["5,moved@x.io", ",e@x.io"],
    ),
  );
  expect(report.rejected).toEqual([
    { line: 2, reason: expect.stringMatching(/"1" is one customer's.*"b@x.io" another's/) },
    { line: 3, reason: expect.stringContaining('external id "1", not "2"') },
    { line: 5, reason: expect.stringContaining("Line 4 has the same e-mail") },
    { line: 7, reason: expect.stringContaining("Line 6 gives the same external id") },
    { line: 8, reason: expect.stringContaining("line 9 still uses the old one") },
  ]);
  expect(await customers()).toEqual(before);
});

test.each([3, 60])(
  "rows without keys match by name, company and phone (%i rows)",
  async (count) => {
    await load(`name,phone\n${manyRows(count, (n) => `Otto Vale,${n}`)}`);
    const again = `name,phone,company,tags\n${manyRows(count, (n) => `Otto Vale,${n},,x`)}`;
    expect(await post(`${again}OTTO VALE,0,,y\nOtto Vale,0,Acme`)).toMatchObject({
      created: 1,
      updated: count,
    });
    expect((await customers())[0].tags).toEqual(["x", "y"]);
  },
);

test("a row without keys finds a customer who has one, but does not choose between two", async () => {
  await load("email,name\na@x.io,Ada Quill\nb1@x.io,Ben Reed\nb2@x.io,Ben Reed");
  const report = await post("name,tags\nAda Quill,x\nBen Reed,x", "skip_invalid");
  expect(report).toMatchObject({ created: 0, updated: 1, rejected: [{ line: 3 }] });
});

test("a trashed match stays trashed and is reported", async () => {
  await load("email\na@x.io");
  await api.sql("UPDATE customers SET trashed_at = now()");
  const { warnings } = await post("email,tags\nb@x.io,x\na@x.io,x");
  expect(warnings).toEqual([expect.stringMatching(/Line 3 .*trash/)]);
  expect(await customers()).toMatchObject([{ trashed: true, tags: ["x"] }, { trashed: false }]);
  const data = await api.query('{ customers(filter: { all: ["x"] }) { totalCount } }');
  expect(data.customers.totalCount).toBe(1);
});

test("updated_at moves with the customer's own fields, not with its tags", async () => {
  const file = (rest) => `email,updated_at,company,tags\na@x.io,2020-01-01,${rest}`;
  await load(file("Acme"));
  expect((await load(file("Acme,new")))[0].updatedAt).toBe("2020-01-01T00:00:00.000Z");
  const [edited] = await load(file("Bell"));
  expect(edited.updatedAt > "2024").toBe(true);
  expect(await load(file("Bell"))).toEqual([edited]);
});

test("attributes may not outgrow their limit by merging", async () => {
  const big = "x".repeat(40_000);
  await load(`email,a\nold@x.io,${big}`);
  const file = `email,a,b\nold@x.io,,${big}\nnew@x.io,${big}\nnew@x.io,,${big}\nok@x.io,${big}`;
  expect(badLines(await post(file))).toEqual([2, 3, 4]);
});

test("only an import that changes something writes an event", async () => {
  const earlier = (await importEvents()).length;
  await post(keys("1", "2"), "dry_run");
  await post(keys("1", "2,bad"));
  await post(keys("1", "2"));
  await post(keys("1", "2"));
  expect((await importEvents()).slice(earlier)).toEqual([{ created: 2, updated: 0, unchanged: 0 }]);
});

test("a dry run foretells the counts, and a second import changes nothing", async () => {
  const cell = (...values) => fc.constantFrom("", ...values);
  const row = fc
    .tuple(
      cell("", "1", "2", "3"),
      cell("", "a@x.io", "A@x.io", "b@x.io", "c@x.io"),
      cell("Al", "AL", "Bo"),
    )
    .chain((start) =>
      fc
        .tuple(cell("x", "X|y"), cell("p", "q"), cell("2020-01-01", "2090-01-01"))
        .map((end) => [...start, ...end].join()),
    );
  const file = fc
    .array(row, { minLength: 1, maxLength: 6 })
    .map((rows) => `external_id,email,first_name,tags,note,updated_at\n${rows.join("\n")}`);
  let accepted = 0;
  await fc.assert(
    fc.asyncProperty(file, file, async (earlier, later) => {
      await empty();
      await post(earlier, "skip_invalid");
      const before = await customers();
      const foretold = await post(later, "dry_run");
      expect(await customers()).toEqual(before);
      expect(await post(later)).toEqual({ ...foretold, dryRun: false });
      const after = await customers();
      expect(after.length).toBe(before.length + foretold.created);
      if (foretold.stopped) return;
      accepted++;
      expect(await post(later)).toMatchObject({ status: 200, created: 0, updated: 0 });
      expect(await customers()).toEqual(after);
    }),
    { seed: 4, numRuns: 15 },
  );
  expect(accepted).toBeGreaterThan(5);
});
