import { expect, test } from "vitest";
import { SaveSegment, Search, TagCustomers } from "../support/operations.ts";
import { manyRows, useTransfer } from "./support.ts";

const { api, post, get, load, customers } = useTransfer();

const typesIn = ({ columns }) =>
  Object.fromEntries(columns.flatMap(({ name, type }) => (type ? [[name, type]] : [])));
const declared = async () =>
  (await api.query("{ attributes { nodes { name type } } }")).attributes.nodes
    .filter((a) => a.type)
    .map((a) => a.name);

test("declares numbers, dates, answers and few texts, but no id, phone or postcode", async () => {
  const file = [
    "Email;Umsatz;Orders;Renewal;Member;Plan;Customer ID;Fax;PLZ;Golf;Note",
    "a@x.io;1.234,50 €;12;25.03.2027;ja;pro;1001;030123456;10115;✓;one",
    "b@x.io;1.500 €;0;01.02.2027;nein;pro;1002;4930123;80331;;two",
    "c@x.io;n/a;3;;ja;free;1003;;20095;x;three",
    "d@x.io;;1;;;free;1004;;50667;;four",
  ].join("\n");
  const types = {
    Umsatz: "NUMBER",
    Orders: "NUMBER",
    Renewal: "DATE",
    Member: "BOOLEAN",
    Plan: "TEXT",
  };
  expect(typesIn(await post(file, "infer&dry_run"))).toEqual(types);
  expect(await declared()).toEqual([]);
  expect((await post(file, "dry_run")).warnings).toEqual([
    expect.stringMatching(/"Golf".*--infer/),
    expect.stringMatching(/"Umsatz", "Orders", "Renewal", "Member" were.*--infer/),
  ]);

  expect(await load(file, "infer")).toMatchObject([
    {
      tags: ["Golf"],
      attributes: {
        Umsatz: 1234.5,
        Renewal: "2027-03-25",
        Member: true,
        "Customer ID": "1001",
        Fax: "030123456",
        PLZ: "10115",
      },
    },
    { tags: [], attributes: { Umsatz: 1500, Orders: 0, Renewal: "2027-02-01", Member: false } },
    { tags: ["Golf"] },
    {},
  ]);
  expect((await declared()).sort()).toEqual(Object.keys(types).sort());
  expect(await post(file, "infer")).toMatchObject({ unchanged: 4 });
});

test("an amount that can be read both ways stops the import until the mark is given", async () => {
  const file = "Email,Spent\na@x.io,1.234\nb@x.io,7";
  expect(await post(file, "infer")).toMatchObject({
    status: 422,
    detail: expect.stringMatching(/1\.234.*--decimal-mark/),
  });
  expect((await post(file, "infer&decimal_mark=;")).status).toBe(400);
  expect(await customers()).toEqual([]);
  expect((await load(file, "infer&decimal_mark=,"))[0].attributes).toEqual({ Spent: 1234 });
});

test("a stray word among amounts or dates is named", async () => {
  const rows = manyRows(9, (n) => `u${n}@x.io,"1,25${n}.00",2024-03-1${n}`);
  const report = await post(`Email,Spent,Seen\n${rows}z@x.io,about 5,soon`, "infer");
  expect(typesIn(report)).toEqual({});
  expect(report.warnings).toEqual([
    expect.stringMatching(/"Spent", as "about 5".*11.* no number; "Seen", as "soon".* no date/),
  ]);
});

test("a question that misnames a vendor's column is pointed to it, and exports nobody", async () => {
  await load("Email,Default Address City\na@x.io,Berlin", "infer");
  expect(await (await get({ expression: 'city != "Berlin"' })).json()).toMatchObject({
    code: "UNKNOWN_FIELD",
    detail: expect.stringContaining('Did you mean "Default Address City"?'),
  });
});

test("map corrects one type and leaves the others inferred", async () => {
  const file = "Email,Room,Score,Seat,Age\na@x.io,12,10115,4,30";
  const report = await post(file, "infer&map=Room=text&map=Score=number&map=Seat=attribute");
  expect(typesIn(report)).toEqual({ Room: "TEXT", Score: "NUMBER", Age: "NUMBER" });
  expect((await customers())[0].attributes).toEqual({
    Room: "12",
    Score: 10115,
    Seat: "4",
    Age: 30,
  });
  expect((await post(file, "map=Age=date")).detail).toContain("declared NUMBER");
});

test("a less sure header fills its field only if the values fit, and without infer stays an attribute", async () => {
  const [answer] = await load("Email,Sign Up\na@x.io,yes");
  expect(answer.attributes).toEqual({ "Sign Up": "yes" });
  expect(Date.now() - Date.parse(answer.createdAt)).toBeLessThan(3_600_000);

  const createdAt = "2019-03-14T00:00:00.000Z";
  expect((await load("Email,Sign Up\nb@x.io,2019-03-14"))[1]).toMatchObject({
    createdAt,
    attributes: { "Sign Up": "2019-03-14" },
  });
  const exported = await (await get()).text();
  expect(exported.split("\r\n")[0]).toContain(",id,Sign Up");
  expect(await post(exported)).toMatchObject({ unchanged: 2, warnings: [] });
  const inferred = (await load("Email,Sign Up\nc@x.io,2019-03-14", "infer"))[2];
  expect([inferred.createdAt, inferred.attributes]).toEqual([createdAt, {}]);
});

test("a shop's export answers a question of tags, amounts, text and time", async () => {
  const people = Array.from({ length: 240 }, (_, n) => ({
    email: `u${n}@x.io`,
    vip: n % 2 === 0,
    spent: [99.5, 500, 500.01, 1250, 60][n % 5],
    city: ["Berlin", "Ulm", "Köln"][n % 3],
    mailedDaysAgo: [undefined, 3, 29, 31, undefined, 90, undefined][n % 7],
  }));
  const header =
    "Customer ID,First Name,Last Name,Email,Accepts Email Marketing,city,Zip,Phone,Accepts SMS Marketing,Total Spent,Total Orders,Tax Exempt,Tags";
  const rows = manyRows(people.length, (n) => {
    const { email, vip, spent, city } = people[n];
    const amount = spent.toLocaleString("en", { minimumFractionDigits: 2 });
    return `'${7_000_000_000 + n},A,B${n},${email},yes,${city},'0${1000 + n},'+4930${1000 + n},no,"${amount}",${n % 9},no,"${vip ? "VIP, " : ""}retail"`;
  });
  expect(await post(`${header}\n${rows}`, "infer")).toMatchObject({ created: 240, warnings: [] });
  const mailed = people.filter(({ mailedDaysAgo }) => mailedDaysAgo);
  await post(mailed.map(({ email }) => email).join("\n"), "tag=mailed");
  await api.sql(
    `UPDATE customer_tags SET tagged_at = now() - make_interval(days => ago)
     FROM unnest($1::text[], $2::int[]) mailing (email, ago) JOIN customers c USING (email)
     WHERE customer_id = c.id AND tag_id = (SELECT id FROM tags WHERE name = 'mailed')`,
    [mailed.map(({ email }) => email), mailed.map(({ mailedDaysAgo }) => mailedDaysAgo)],
  );

  const expression =
    'vip and "Total Spent" > 500 and city != "Berlin" and not tagged mailed > -30d';
  const expected = people
    .filter((p) => p.vip && p.spent > 500 && p.city !== "Berlin" && !(p.mailedDaysAgo < 30))
    .map(({ email }) => email)
    .sort();
  expect(expected.length).toBeGreaterThan(15);
  const found = await api.call(Search, { filter: { expression }, first: 250 });
  expect(found.nodes.map(({ email }) => email).sort()).toEqual(expected);

  const saved = await api.call(SaveSegment, { name: "Winback", filter: { expression } });
  expect(saved).toMatchObject({ segment: { customerCount: expected.length }, userErrors: [] });
  const input = {
    selection: { filter: { expression: "in segment Winback" } },
    add: ["offer"],
    expectedCount: expected.length,
  };
  expect(await api.call(TagCustomers, { input })).toMatchObject({ userErrors: [] });
  for (const audience of [expression, "in segment Winback", "offer"]) {
    const csv = await (await get({ expression: audience })).text();
    expect(csv.match(/u\d+@x\.io/g).sort()).toEqual(expected);
  }
});
