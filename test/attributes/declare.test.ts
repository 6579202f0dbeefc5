import { expect, test } from "vitest";
import { checkBitmaps, isClean } from "../../src/bitmaps/check.ts";
import { codesOf } from "../support/customers.ts";
import { openShop } from "./support.ts";

const events = (shop) => shop.sql("SELECT type, data FROM events ORDER BY id");

test("declaring converts what is stored, is no edit, and writes one event", async () => {
  const shop = await openShop();
  const huge = "12.345.678.901.234.567,89";
  await shop.store("spent", ["1.234,50 €", "1.234", 7.25, "", null, "-3", huge]);
  await shop.sql("UPDATE customers SET trashed_at = now() WHERE id = 1");
  const times = () => shop.sql("SELECT updated_at FROM customers ORDER BY id");
  const [before, values] = [await times(), await shop.stored("spent")];

  const dry = await shop.declare("spent", "NUMBER", { dryRun: true });
  expect(dry).toMatchObject({ converted: 4, attribute: { type: null, indexed: false } });
  expect(await shop.stored("spent")).toEqual(values);

  expect(await shop.declare("spent", "NUMBER")).toEqual({
    attribute: { type: "NUMBER", indexed: true },
    ...{ converted: 4, unreadable: 0, examples: [], job: null, userErrors: [] },
  });
  const converted = [1234.5, 1234, 7.25, "", null, -3, "12345678901234567.89"];
  expect(await shop.stored("spent")).toEqual(converted);
  expect(await times()).toEqual(before);
  expect((await shop.declare("spent", "NUMBER")).converted).toBe(0);
  expect(await events(shop)).toMatchObject([
    { type: "attribute.declared", data: { name: "spent", decimalMark: ",", converted: 4 } },
  ]);
  expect(isClean(await checkBitmaps(shop.db))).toBe(true);

  expect((await shop.declare("spent", null)).attribute).toEqual({ type: null, indexed: false });
  expect(await shop.stored("spent")).toEqual(converted);
  expect(await shop.sql("SELECT FROM field_slices")).toEqual([]);
  expect((await shop.create({ spent: "lots" })).userErrors).toEqual([]);
});

test("what can be read both ways has to be settled", async () => {
  const shop = await openShop();
  await shop.store("a", ["1,234", "5"]);
  expect((await shop.declare("a", "NUMBER")).userErrors).toMatchObject([
    { field: ["input", "decimalMark"], message: expect.stringContaining('"1,234"') },
  ]);
  expect(codesOf(await shop.declare("a", "NUMBER", { decimalMark: ";" }))).toEqual(["INVALID"]);
  await shop.store("b", ["03/04/2027", "2027-01-31"]);
  expect((await shop.declare("b", "DATE")).userErrors).toMatchObject([
    { field: ["input", "dateOrder"] },
  ]);
  expect(await events(shop)).toEqual([]);

  await shop.declare("a", "NUMBER", { decimalMark: "." });
  expect((await shop.declare("b", "DATE", { dateOrder: "mdy" })).converted).toBe(1);
  expect(await shop.stored("a")).toEqual([1234, 5, null, null]);
  expect(await shop.stored("b")).toEqual([null, null, "2027-03-04", "2027-01-31"]);
  const { customer } = await shop.create({ a: "2,500", b: "05/06/2027" });
  expect(customer.attributes).toEqual({ a: 2500, b: "2027-05-06" });
});

test("unreadable values stop a declaration, or are kept and can be sent again", async () => {
  const shop = await openShop();
  const { id } = (await shop.create({ member: "maybe" })).customer;
  const values = ["yes", "maybe", [true], "x".repeat(5_000), 0];
  await shop.store("member", values);
  const found = { unreadable: 4, examples: ["maybe", "[true]", `${"x".repeat(80)}…`] };
  const dry = await shop.declare("member", "BOOLEAN", { dryRun: true });
  expect(dry).toMatchObject({ ...found, converted: 2, userErrors: [] });
  const refused = await shop.declare("member", "BOOLEAN");
  expect(refused).toMatchObject({ ...found, attribute: null, userErrors: [{ code: "INVALID" }] });
  expect(await shop.stored("member")).toEqual(["maybe", ...values]);

  expect(await shop.declare("member", "BOOLEAN", { keepUnreadable: true })).toMatchObject(found);
  expect(await shop.stored("member")).toEqual(["maybe", true, ...values.slice(1, 4), false]);
  expect((await shop.update(id, { other: 1 })).userErrors).toEqual([]);
  expect((await shop.update(id, { member: "maybe", other: 2 })).userErrors).toEqual([]);
  expect(codesOf(await shop.update(id, { member: "perhaps" }))).toEqual(["INVALID"]);
});

test("later writes are converted, over GraphQL and REST, or refused", async () => {
  const shop = await openShop();
  const types = { spent: "NUMBER", renews: "DATE", member: "BOOLEAN", zip: "TEXT" };
  for (const [name, type] of Object.entries(types)) await shop.declare(name, type);
  const given = { spent: "$1,200.50", renews: "25.03.2027", member: "yes", zip: "01234", x: "5" };
  const read = { ...given, spent: 1200.5, renews: "2027-03-25", member: true };
  const { customer } = await shop.create(given);
  expect(customer.attributes).toEqual(read);

  await shop.update(customer.id, given);
  expect((await events(shop)).at(-1).type).toBe("customer.created");
  const updated = await shop.update(customer.id, { spent: "9,5", renews: " ", member: null });
  expect(updated.customer.attributes).toEqual({ spent: 9.5, zip: "01234", x: "5" });
  expect((await shop.create({ spent: "1.234" })).userErrors).toMatchObject([
    { field: ["input", "attributes", "spent"], message: expect.stringContaining("1.234 or 1234") },
  ]);

  const post = (attributes) =>
    fetch(`${shop.url}/api/customers`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ firstName: "Ada", attributes }),
    });
  expect((await (await post(given)).json()).attributes).toEqual(read);
  expect((await post({ renews: "soon" })).status).toBe(422);
});

test("a change of type gets an index of its own", async () => {
  const shop = await openShop();
  await shop.store("a", ["1", "0"]);
  for (const type of ["TEXT", "NUMBER", "BOOLEAN"]) {
    expect((await shop.declare("a", type)).attribute).toEqual({ type, indexed: true });
    expect(isClean(await checkBitmaps(shop.db))).toBe(true);
  }
  expect(await shop.stored("a")).toEqual([true, false]);
  expect(await shop.sql("SELECT FROM field_chunks WHERE field_id > 0")).toHaveLength(1);
});

test("at most 100 are declared", async () => {
  const shop = await openShop();
  await shop.sql(
    "INSERT INTO declared_attributes (name, type) SELECT n, 'TEXT' FROM generate_series(1, 100) n",
  );
  await expect(shop.declare("more", "TEXT")).rejects.toThrow(/At most 100.*LIMIT_EXCEEDED/);
  expect((await shop.declare("1", "DATE")).userErrors).toEqual([]);
  expect(codesOf(await shop.declare(" ", "TEXT"))).toEqual(["INVALID"]);
});

test("the time zone is an IANA name, and declared dates follow it", async () => {
  const shop = await openShop();
  const set = (name) =>
    shop.call(`mutation { setTimeZone(name: "${name}") { timeZone userErrors { code } } }`);
  await shop.store("renews", ["2027-07-01"]);
  await shop.declare("renews", "DATE");
  expect(await shop.call("{ timeZone }")).toBe("UTC");
  for (const name of ["Mars/Olympus", "+02:00", "UTC+2", "CEST", "localtime", ""]) {
    expect(codesOf(await set(name))).toEqual(["INVALID"]);
  }
  expect((await set("america/new_york")).timeZone).toBe("America/New_York");
  expect(await shop.call("{ timeZone }")).toBe("America/New_York");

  await set("CET");
  expect(await shop.sql("SELECT day_start('2027-07-01', time_zone())")).toEqual([
    { day_start: new Date("2027-06-30T22:00Z") },
  ]);
  expect(await shop.call('{ attribute(name: "renews") { indexed } }')).toEqual({ indexed: true });
  expect(isClean(await checkBitmaps(shop.db))).toBe(true);
});
