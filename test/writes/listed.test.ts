import { expect, test } from "vitest";
import { eventually, openApi } from "../events/support.ts";
import * as op from "../support/operations.ts";

const Tag = `mutation ($input: TagCustomersInput!) { tagCustomers(input: $input) {
  matched notFound warnings userErrors { code message field } } }`;
const ada = { email: "ada@zephyr.example", externalId: "Z-1815", tags: ["vip"] };
const bob = { email: "bob@example.com", externalId: "B" };

async function open() {
  const api = await openApi();
  const [{ id }, other] = [await api.create(ada), await api.create(bob)];
  const tag = (selection, more = {}) =>
    api.call(Tag, { input: { selection, add: ["x"], ...more } });
  return { api, id, other, tag };
}

test("a selection lists e-mails or external ids, and says which name nobody", async () => {
  const { api, id, other, tag } = await open();
  const emails = [" ADA@zephyr.example", ada.email, "Who@example.com", "", "Who@example.com"];
  for (const dryRun of [true, false]) {
    expect(await tag({ emails }, { dryRun })).toMatchObject({
      matched: 1,
      notFound: ["Who@example.com", ""],
    });
  }
  expect(await api.count("x")).toBe(1);
  const externalIds = ["Z-1815 ", "B", "b"];
  expect(await tag({ externalIds })).toMatchObject({ matched: 2, notFound: ["b"] });
  // Whoever the filter leaves out was found all the same.
  expect(await tag({ externalIds, filter: { all: ["vip"] } })).toMatchObject({
    matched: 1,
    notFound: ["b"],
  });
  await api.must(op.TrashCustomer, { id });
  expect(await tag({ ids: [id, other.id] })).toMatchObject({ matched: 1, notFound: [id] });
  expect(await tag({ emails: [ada.email] })).toMatchObject({ matched: 0, notFound: [ada.email] });
});

test("an empty list is nobody, and there may be one list of at most 10,000", async () => {
  const { api, id, tag } = await open();
  for (const selection of [{ emails: [] }, { externalIds: [], ids: null, everyone: true }]) {
    expect(await tag(selection)).toEqual({
      matched: 0,
      notFound: [],
      warnings: [],
      userErrors: [],
    });
  }
  expect((await tag({ ids: [id], emails: [] })).userErrors).toMatchObject([
    { code: "INVALID", field: ["input", "selection", "emails"] },
  ]);
  const emails = Array.from({ length: 10_000 }, (_, n) => (n ? `${n}@example.com` : bob.email));
  expect(await tag({ emails })).toMatchObject({ matched: 1, notFound: emails.slice(1) });
  const input = { selection: { emails: [...emails, ada.email] }, add: ["x"] };
  expect((await api.refusal(Tag, { input })).code).toBe("LIMIT_EXCEEDED");
});

test("`where: {email: []}` asks for nothing, and the answer points to `emails`", async () => {
  const { api, tag } = await open();
  const where = { email: [] };
  const warnings = [expect.stringContaining("`emails`")];
  expect(await tag({ where, filter: { all: ["vip"] } })).toMatchObject({ matched: 1, warnings });
  expect((await tag({ where })).userErrors).toMatchObject([
    { code: "EMPTY_SELECTION", message: warnings[0] },
  ]);
  expect(await api.call("{ customers(where: { email: [] }) { totalCount warnings } }")).toEqual({
    totalCount: 2,
    warnings,
  });
  expect((await tag({ where: { email: [bob.email] } })).warnings).toEqual([]);
  const queue = `mutation { queueTagging(input: { add: ["x"],
    selection: { where: { email: [] }, filter: { all: ["vip"] } } }) { warnings } }`;
  expect(await api.call(queue)).toEqual({ warnings });
});

test("a purge takes its keys out of events and jobs, which then reach nobody more", async () => {
  const { api, id, tag } = await open();
  const selections = [
    { emails: [" ADA@zephyr.example", bob.email] },
    { externalIds: [ada.externalId, bob.externalId] },
    { emails: [ada.email], everyone: true },
    { externalIds: [ada.externalId], search: "example" },
  ];
  const jobs = [];
  for (const [n, selection] of selections.entries()) {
    await tag(selection, { add: [`now${n}`] });
    jobs.push(await api.queue({ selection, add: [`later${n}`] }));
  }
  jobs.push(await api.queue({ selection: { emails: ["cy@example.com"] }, add: ["later4"] }));
  await api.must(op.UpdateCustomer, { input: { id, email: null, externalId: "Z-2" } });
  await api.purge(id);

  const stored = await api.sql(
    "SELECT data::text FROM events UNION ALL SELECT input::text FROM jobs",
  );
  expect(JSON.stringify(stored)).not.toMatch(/zephyr|Z-\d/);
  const { nodes } = await api.events({ types: ["customers.tagged"] });
  expect(nodes.map(({ data }) => data.selection)).toEqual([
    { emails: [bob.email] },
    { externalIds: [bob.externalId] },
    { emails: [], everyone: true },
    { externalIds: [], search: "example" },
  ]);

  await api.create({ email: "cy@example.com" });
  api.work();
  const results = () =>
    Promise.all(jobs.map(async (job) => (await api.job(job.id)).result?.matched));
  await eventually(results).toEqual([1, 1, 0, 0, 1]);
});
