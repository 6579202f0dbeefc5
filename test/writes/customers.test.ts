import { expect, test } from "vitest";
import { useApi } from "../support/api.ts";
import { addCustomer, codesOf, namesOf, tagNames } from "../support/customers.ts";
import * as ops from "../support/operations.ts";

const api = useApi();
const create = (input) => api.call(ops.CreateCustomer, { input });
const update = (input) => api.call(ops.UpdateCustomer, { input });
const find = (key) => api.call(ops.FindCustomer, key);

test("a customer is found by each key, and as a node", async () => {
  const attributes = { $type: "BigInt", value: "x", nested: { list: [1, null] } };
  const input = { email: " Ada@Example.com ", externalId: "A-1", company: " ", attributes };
  const ada = await addCustomer(api, { ...input, tags: ["b", "Á"] });
  expect(ada).toMatchObject({ email: "Ada@Example.com", company: null, attributes });
  expect(tagNames(ada)).toEqual(["Á", "b"]);
  for (const key of [{ id: ada.id }, { email: "ada@example.COM" }, { externalId: "A-1" }]) {
    expect(await find(key)).toEqual(ada);
  }
  expect([await find({ externalId: "a-1" }), await find({ id: "1" })]).toEqual([null, null]);

  const node = "query ($id: ID!) { node(id: $id) { __typename id } }";
  const tag = await api.call('{ tag(name: "B") { id } }');
  expect(await api.call(node, { id: ada.id })).toEqual({ __typename: "Customer", id: ada.id });
  expect(await api.call(node, { id: tag.id })).toEqual({ __typename: "Tag", id: tag.id });
  expect([await api.call(node, { id: "nope" }), await find({ id: tag.id })]).toEqual([null, null]);
});

test.each([
  [{ tags: ["x"] }, ["input"]],
  [{ email: "not an address" }, ["input", "email"]],
  [{ company: "x".repeat(1001) }, ["input", "company"]],
  [{ phone: "1", tags: ["ok", " "] }, ["input", "tags", "1"]],
  [{ phone: "1", tags: ["x".repeat(256)] }, ["input", "tags", "0"]],
  [{ phone: "1", attributes: { big: "x".repeat(66_000) } }, ["input", "attributes"]],
])("bad input %# is INVALID, at its field", async (input, field) => {
  expect(await create(input)).toMatchObject({
    customer: null,
    userErrors: [{ code: "INVALID", field }],
  });
});

test("text at the limits is stored whole, however many bytes it takes", async () => {
  const wide = (length) =>
    String.fromCodePoint(...Array.from({ length }, (_, n) => 0x20000 + ((n * n * 7919) % 40_000)));
  const text = wide(1000);
  const fields = { email: `${wide(998)}@x`, externalId: text, firstName: text, company: text };
  const customer = await addCustomer(api, { ...fields, tags: [wide(255)] });
  expect(await find({ externalId: text })).toMatchObject({
    ...fields,
    tags: [{ name: wide(255) }],
  });
  expect(codesOf(await create({ email: customer.email }))).toEqual(["TAKEN"]);
});

test("a taken key changes nothing, not even a new tag", async () => {
  const { id } = await addCustomer(api, { email: "éva@example.com", externalId: "E" });
  await api.call(ops.TrashCustomer, { id });
  const other = await addCustomer(api, { firstName: "Other" });
  expect((await create({ email: "ÉVA@example.com", tags: ["never"] })).userErrors).toMatchObject([
    { code: "TAKEN", field: ["input", "email"] },
  ]);
  expect(
    (await update({ id: other.id, externalId: "E", tags: ["never"] })).userErrors,
  ).toMatchObject([{ code: "TAKEN", field: ["input", "externalId"] }]);
  expect(await api.call('{ tag(name: "never") { id } }')).toBeNull();
});

test("an update leaves absent fields, clears null ones and merges attributes", async () => {
  const input = { firstName: "A", lastName: "B", attributes: { a: 1, b: 2, c: 3 }, tags: ["x"] };
  const { id } = await addCustomer(api, input);
  const { customer } = await update({ id, lastName: null, attributes: { b: null, c: 4, d: 5 } });
  expect(customer).toMatchObject({ firstName: "A", lastName: null, tags: [{ name: "x" }] });
  expect(customer.attributes).toEqual({ a: 1, c: 4, d: 5 });
  const cleared = (await update({ id, attributes: null, tags: null })).customer;
  expect([cleared.attributes, cleared.tags]).toEqual([{}, []]);
  expect(codesOf(await update({ id, firstName: null }))).toEqual(["INVALID"]);
});

test("merged attributes stay within their limit", async () => {
  const half = "x".repeat(40_000);
  const { id } = await addCustomer(api, { firstName: "A", attributes: { a: half } });
  expect(codesOf(await update({ id, attributes: { b: half } }))).toEqual(["INVALID"]);
  expect(Object.keys((await find({ id })).attributes)).toEqual(["a"]);
});

test("`updatedAt` follows the fields, and `checksum` the tags and the trash too", async () => {
  const created = await addCustomer(api, { firstName: "A", tags: ["kept", "lost"] });
  const { id } = created;
  expect((await update({ id, firstName: "A", tags: ["LOST", "kept"] })).customer).toEqual(created);

  const tagged = (await update({ id, tags: ["kept", "won"] })).customer;
  expect([tagged.updatedAt, tagged.taggings[0]]).toEqual([created.updatedAt, created.taggings[0]]);
  const trashed = (await api.call(ops.TrashCustomer, { id })).customer;
  const renamed = (await update({ id, firstName: "B" })).customer;
  expect(renamed.updatedAt > created.updatedAt).toBe(true);
  expect(new Set([created, tagged, trashed, renamed].map(({ checksum }) => checksum)).size).toBe(4);
});

test("of writers that expect one checksum, exactly one wins", async () => {
  const { id, checksum } = await addCustomer(api, { firstName: "A" });
  const racing = ["p", "q", "r", "s"].map((name) =>
    update({ id, expectedChecksum: checksum, tags: [name] }),
  );
  expect((await Promise.all(racing)).flatMap(codesOf)).toEqual([
    "CONFLICT",
    "CONFLICT",
    "CONFLICT",
  ]);
});

test("only a trashed customer is purged, which frees its keys", async () => {
  const { id } = await addCustomer(api, { email: "gone@example.com", tags: ["leaving"] });
  const leaving = (trash) => namesOf(api, { filter: { all: ["leaving"] }, trash });
  expect(codesOf(await api.call(ops.PurgeCustomer, { id }))).toEqual(["INVALID"]);
  await api.call(ops.TrashCustomer, { id });
  expect([await leaving("EXCLUDE"), await leaving("ONLY")]).toEqual([[], ["gone"]]);

  expect((await api.call(ops.PurgeCustomer, { id })).deletedId).toBe(id);
  expect([await leaving("INCLUDE"), await find({ id })]).toEqual([[], null]);
  expect(codesOf(await api.call(ops.RestoreCustomer, { id }))).toEqual(["NOT_FOUND"]);
  await addCustomer(api, { email: "gone@example.com" });
});

test("a later mutation of one request does not see an earlier one's stale count", async () => {
  const add =
    'createCustomer(input: { phone: "1", tags: ["n"] }) { customer { tags { customerCount } } }';
  const { a, b } = await api.query(`mutation { a: ${add} b: ${add} }`);
  expect([a, b].map(({ customer }) => customer.tags[0].customerCount)).toEqual([1, 2]);
});
