import { expect, test } from "vitest";
import { findAttribute } from "../../src/attributes/catalogue.ts";
import { commonValues } from "../../src/attributes/common-values.ts";
import { openShop } from "./support.ts";

const List = `query ($search: String, $first: Int, $after: String) {
  attributes(search: $search, first: $first, after: $after) {
    totalCount nodes { name type suggestedType customerCount } pageInfo { hasNextPage endCursor } } }`;
const Values = `query ($name: String!, $search: String, $first: Int) {
  attribute(name: $name) { values(search: $search, first: $first) { value count } } }`;

test("those in use or declared are listed by name, with what they look like", async () => {
  const shop = await openShop();
  const long = "é".repeat(900);
  await shop.create({
    "Total Spent": "1.234,50 €",
    zip: "01234",
    Änderung: "25.03.2027",
    note: "",
  });
  await shop.create({ "Total Spent": "7 €", zip: "80331", Zip: "yes", [long]: 1 });
  await shop.create({ "Total Spent": "gone" });
  await shop.sql("UPDATE customers SET trashed_at = now() WHERE id = 3");
  await shop.declare("unused", "DATE");

  const rows = [];
  for (let after = null, more = true; more; ) {
    const { nodes, pageInfo, totalCount } = await shop.call(List, { first: 2, after });
    expect(totalCount).toBe(7);
    rows.push(...nodes.map(Object.values));
    [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
  }
  expect(rows).toEqual([
    ["Änderung", null, "DATE", 1],
    [long, null, "NUMBER", 1],
    ["note", null, "TEXT", 0],
    ["Total Spent", null, "NUMBER", 2],
    ["unused", "DATE", "DATE", 0],
    ["Zip", null, "BOOLEAN", 1],
    ["zip", null, "TEXT", 2],
  ]);
  expect((await shop.call(List, { search: "ANDER" })).nodes).toMatchObject([{ name: "Änderung" }]);
  expect(await shop.call(Values, { name: "total spent" })).toBeNull();
});

test("values are counted alike from rows and from bitmaps", async () => {
  const shop = await openShop();
  const times = (count, value) => Array(count).fill(value);
  await shop.store("city", [...times(30, "Paris"), ...times(3, "Köln"), " köln", ["KÖLN", "Köln"]]);
  await shop.sql("SELECT setval('customers_id_seq', 70000)");
  await shop.store("city", [
    ...times(3, "Berlin"),
    ["Berlin", 5],
    5,
    true,
    "",
    {},
    "x".repeat(300),
  ]);
  await shop.sql("UPDATE customers SET trashed_at = now() WHERE id BETWEEN 2 AND 30");
  const values = async (more) =>
    (await shop.call(Values, { name: "city", ...more })).values.map(
      ({ value, count }) => `${value} ${count}`,
    );

  for (const type of [null, "TEXT"]) {
    await shop.declare("city", type);
    expect(await values({})).toEqual(["Köln 5", "Berlin 4", "5 2", "Paris 1", "true 1"]);
    expect(await values({ first: 1 })).toEqual(["Köln 5"]);
    expect(await values({ first: 0 })).toEqual([]);
    expect(await values({ search: "KOL" })).toEqual(["Köln 5"]);
    expect(await values({ search: "%" })).toEqual([]);
  }
});

test("of too many customers, a sample is read and scaled", async () => {
  const shop = await openShop();
  await shop.store(
    "plan",
    Array.from({ length: 4_000 }, (_, n) => (n % 4 ? "free" : "paid")),
  );
  const attribute = { ...(await findAttribute(shop.db.primary, "plan")), customerCount: 200_000 };
  expect(await commonValues(shop.db.primary, attribute, {})).toEqual([
    { value: "free", count: expect.closeTo(150_000, -4) },
    { value: "paid", count: expect.closeTo(50_000, -4) },
  ]);
});
