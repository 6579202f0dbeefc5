import { beforeAll, expect, test } from "vitest";
import { checkBitmaps, isClean, repairBitmaps } from "../../src/bitmaps/check.ts";
import { useApi } from "../support/api.ts";
import { runCommand } from "../support/command.ts";
import { addCustomer, addCustomers, namesOf } from "../support/customers.ts";

const api = useApi();
const tagsieve = (...args) => runCommand(args, { env: { DATABASE_URL: api.databaseUrl } });

beforeAll(async () => {
  await addCustomers(api, { ann: ["vip", "newsletter"], bob: ["vip"] });
  await addCustomer(api, { firstName: "\u001b[2J李\nEve", tags: ["newsletter"] });
  await api.sql(`INSERT INTO customers (phone, attributes)
      SELECT n, jsonb_build_object('n', n, 'odd', n % 2 = 1) FROM generate_series(1, 100) n;
    INSERT INTO declared_attributes (name, type) VALUES ('n', 'NUMBER'), ('odd', 'BOOLEAN');
    SELECT index_chunk(field_id, chunk) FROM index_backlog()`);
});

test("`search` prints the count and a table, with no control character of a user's", async () => {
  expect(await tagsieve("search", "newsletter")).toMatchObject({
    status: 0,
    stdout: [
      "2 customers",
      "",
      "NAME        E-MAIL           COMPANY  TAGS",
      "\ufffd[2J李 Eve                            newsletter",
      "            ann@example.com           newsletter, vip",
      "",
    ].join("\n"),
  });
});

test("`search` suggests the nearest tag for an unknown one", async () => {
  const { stdout, stderr } = await tagsieve(
    "search",
    "vip and not (newsleter or vpi or zzz)",
    "--json",
  );
  expect(stderr).toContain('Did you mean "newsletter"?');
  expect(JSON.parse(stdout)).toMatchObject({
    totalCount: 2,
    suggestions: { newsleter: "newsletter", vpi: "vip", zzz: null },
    customers: [{ email: "bob@example.com", tags: ["vip"] }, { email: "ann@example.com" }],
  });
});

test("`search` shows where an expression went wrong", async () => {
  const { status, stderr } = await tagsieve("search", "vip and");
  expect([status, stderr]).toEqual([1, expect.stringContaining("position 8")]);
});

test("`check` finds a write that passed the triggers by, and repairs it", async () => {
  await api.sql(`ALTER TABLE customer_tags DISABLE TRIGGER USER;
    DELETE FROM customer_tags WHERE customer_id = 2; ALTER TABLE customer_tags ENABLE TRIGGER USER`);
  expect(await tagsieve("check")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("differ"),
  });
  expect(await tagsieve("check", "--repair")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("OK: the bitmaps agree with 103 customers and 3 taggings."),
  });
  expect(await namesOf(api, { filter: { all: ["vip"] } })).toEqual(["ann"]);
});

test.each([
  ["tagBitmaps", "DELETE FROM tag_bitmaps WHERE set_id = -3"],
  ["timeBitmaps", "UPDATE time_bitmaps SET bits = ~bits WHERE slice = 40"],
  ["fieldSets", "DELETE FROM field_sets WHERE value = 'true'"],
  ["fieldSets", "UPDATE field_sets SET value = '\"example.org\"' WHERE field_id = -3"],
  ["fieldSlices", "DELETE FROM field_slices WHERE slice = 3"],
  ["fieldSlices", "UPDATE field_chunks SET scale = 2 WHERE field_id > 0"],
  ["tagTotals", "UPDATE tag_totals SET trashed = 1"],
  ["chunks", "DELETE FROM bitmap_chunks"],
])("damage to %s is found and mended", async (kind, damage) => {
  await api.sql(damage);
  const { wrong } = await checkBitmaps(api.db);
  expect(Object.keys(wrong).filter((key) => wrong[key] > 0)).toEqual([kind]);
  await repairBitmaps(api.db);
  const filter = { expression: "n between 8 and 11 and odd = true or email_domain = example.com" };
  expect(await namesOf(api, { filter })).toEqual(["ann", "bob", null, null]);
  expect(isClean(await checkBitmaps(api.db))).toBe(true);
});

test.each(["customer_tags", "customers CASCADE"])(
  "TRUNCATE %s empties the bitmaps",
  async (table) => {
    await addCustomer(api, { firstName: "Tagged", tags: ["vip"] });
    await api.sql(`TRUNCATE ${table}`);
    expect(await namesOf(api, { filter: { all: ["vip"] } })).toEqual([]);
    expect(isClean(await checkBitmaps(api.db))).toBe(true);
  },
);
