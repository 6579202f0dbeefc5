import { expect, test } from "vitest";
import { checkBitmaps, isClean } from "../../src/bitmaps/check.ts";
import { contentsOf } from "../setup/sample.ts";
import { addCustomer } from "../support/customers.ts";
import * as operations from "../support/operations.ts";
import { holding, many, useSync } from "./support.ts";

const { api, source, sync, mirror, find, mutate } = useSync("postgres");

const idOf = async (name) => (await find(name)).id;
const tagsOf = async (name) => (await find(name)).tags;
const retag = async (name, change) =>
  mutate(operations.TagCustomers, { input: { selection: { ids: [await idOf(name)] }, ...change } });
const update = async (name, input) =>
  mutate(operations.UpdateCustomer, { input: { id: await idOf(name), ...input } });
const move = async (operation, name) => mutate(operation, { id: await idOf(name) });
const tagged = (...tags) => ({ tags });

test("a tag that was also given here stays, however and whenever it was given", async () => {
  await mirror(many(8, (id) => (id === 1 ? {} : tagged("vip"))));
  await retag("p1", { add: ["vip"] });
  await mirror(many(8, () => tagged("vip")));
  await retag("p2", { add: ["VIP"] });
  await update("p3", tagged("vip"));
  const selection = { where: { email: ["p4@example.com"] } };
  await mutate(operations.TagCustomers, { input: { selection, add: ["vip"] } });
  await fetch(`${api.url}/import`, { method: "POST", body: "email,tags\np5@example.com,vip\n" });
  await api.sql(`CREATE TEMP TABLE held AS SELECT ct.* FROM customer_tags ct
      JOIN customers c ON c.id = customer_id WHERE external_id = '6';
    DELETE FROM customer_tags WHERE customer_id = (SELECT customer_id FROM held);
    INSERT INTO customer_tags SELECT * FROM held`);
  // Given, taken away, and then brought again by the source alone.
  await retag("p7", { add: ["vip"] });
  await retag("p7", { remove: ["vip"] });
  expect(await sync()).toMatchObject({ updated: 1, unchanged: 7 });
  expect(await tagsOf("p7")).toEqual(["vip"]);

  expect(await mirror(many(8))).toMatchObject({ updated: 2, unchanged: 6 });
  const left = await Promise.all(Object.keys(many(8)).map((id) => tagsOf(`p${id}`)));
  expect(left.map((tags) => tags.length)).toEqual([1, 1, 1, 1, 1, 1, 0, 0]);
});

test("an undo gives no tag, and takes back none that the source has since listed", async () => {
  await mirror({ 1: tagged("a", "b") });
  await retag("p1", { add: ["b"] });
  const change = `mutation ($input: TagCustomersInput!) {
    tagCustomers(input: $input) { change { id } userErrors { code } } }`;
  const input = { selection: { ids: [await idOf("p1")] }, add: ["c"], remove: ["a", "b"] };
  const { id } = (await mutate(change, { input })).change;
  await mutate("mutation ($id: ID!) { undoTagging(id: $id) { userErrors { code } } }", { id });
  await mirror({ 1: {} });
  expect(await tagsOf("p1")).toEqual(["b"]);

  const later = (await mutate(change, { input })).change;
  await mirror({ 1: tagged("c") });
  await mutate("mutation ($id: ID!) { undoTagging(id: $id) { userErrors { code } } }", later);
  expect(await tagsOf("p1")).toEqual(["b", "c"]);
});

test("a tag that is renamed here stands for the source's", async () => {
  await mirror({ 1: tagged("vip"), 2: tagged("vip"), 3: {} });
  await mutate(operations.RenameTag, { name: "vip", to: "gold" });
  await retag("p2", { add: ["vip"] });
  await mirror({ 1: { ...tagged("vip"), plan: "x" }, 2: {}, 3: tagged("vip") });
  expect([await tagsOf("p1"), await tagsOf("p2"), await tagsOf("p3")]).toEqual([
    ["gold"],
    ["vip"],
    ["gold"],
  ]);

  await mutate(operations.DeleteTag, { name: "gold" });
  await sync();
  expect(await tagsOf("p1")).toEqual(["vip"]);
});

test("a merged tagging was given here if any of its parts was", async () => {
  const people = {
    1: tagged("a"),
    2: tagged("a"),
    3: tagged("a"),
    4: tagged("all"),
    5: tagged("a", "b"),
    6: tagged("all"),
  };
  await mirror(people);
  await retag("p2", { add: ["all"] });
  await retag("p3", { add: ["a"] });
  await retag("p4", { add: ["b"] });
  await mutate(operations.MergeTags, { names: ["a", "b"], into: "all" });
  expect(await sync()).toMatchObject({ unchanged: 6 });
  await mirror({ ...many(6), 5: tagged("b") });
  const left = await Promise.all(Object.keys(people).map((id) => tagsOf(`p${id}`)));
  expect(left).toEqual([[], ["all"], ["all"], ["all"], ["all"], []]);
  await mirror(many(6));
  expect(await tagsOf("p5")).toEqual([]);
});

test("a value edited here lasts until the source changes it, and is never taken away", async () => {
  const ada = { first_name: "Ada", phone: "1", plan: "gold" };
  await mirror({ 1: ada });
  await update("p1", { firstName: "Adele", phone: "2", attributes: { plan: "own", note: "x" } });
  await mirror({ 1: { ...ada, phone: "3" } });
  expect(await find("p1")).toMatchObject({
    firstName: "Adele",
    phone: "3",
    attributes: { plan: "own" },
  });
  await mirror({ 1: {} });
  expect(await find("p1")).toMatchObject({
    ...{ firstName: "Adele", phone: null, attributes: { plan: "own", note: "x" } },
  });
});

test("a customer stays the source's when their keys are edited here", async () => {
  await mirror({ 1: {} });
  await update("p1", { email: "own@example.com", externalId: "own" });
  expect(await mirror({ 1: tagged("a") })).toMatchObject({ created: 0, updated: 1 });
  expect(await find("own")).toMatchObject({ externalId: "own", tags: ["a"] });
});

test("one who was here first is never trashed, and loses only what the source brought", async () => {
  await addCustomer(api, { email: "P1@example.com", firstName: "Ada", tags: ["both", "own"] });
  await addCustomer(api, { email: "p2@example.com", externalId: "crm-2" });
  const ada = { first_name: "Ada", phone: "1", plan: "gold", tags: ["both", "theirs"] };
  expect(await mirror({ 1: ada, 2: ada })).toMatchObject({ created: 0, updated: 2, rejected: [] });
  expect([(await find("p1")).externalId, (await find("p2")).externalId]).toEqual(["1", "crm-2"]);
  expect(await mirror({}, { force: false })).toMatchObject({ trashed: 0, updated: 2 });
  const after = await find("p1");
  expect(after).toMatchObject({ trashed: false, externalId: null, firstName: "Ada", phone: null });
  expect([after.attributes, after.tags]).toEqual([{}, ["both", "own"]]);
  expect(await find("p2")).toMatchObject({ trashed: false, externalId: "crm-2", tags: [] });
});

test("it restores only those whom it trashed, and trashes nobody twice", async () => {
  await mirror(many(5));
  await move(operations.TrashCustomer, "p1");
  await move(operations.TrashCustomer, "p2");
  expect(await mirror({ 1: {} })).toMatchObject({ trashed: 3 });
  await move(operations.RestoreCustomer, "p3");
  await move(operations.TrashCustomer, "p3");
  await move(operations.RestoreCustomer, "p4");
  expect(await sync()).toMatchObject({ trashed: 0 });
  const report = await mirror(many(5, () => tagged("a")));
  expect(report).toMatchObject({ restored: 1, warnings: [expect.stringContaining("trash: 3")] });
  const all = await Promise.all(Object.keys(many(5)).map((id) => find(`p${id}`)));
  expect(all.map(({ trashed }) => trashed)).toEqual([true, true, true, false, false]);
});

test("addresses can be swapped and passed on, and a new id for an old address is one person", async () => {
  await mirror(many(5, (id) => ({ first_name: `n${id}` })));
  await retag("p5", { add: ["unsubscribed"] });
  const at = (name, id) => ({ email: `${name}@example.com`, first_name: `n${id}` });
  const people = { 1: at("p2", 1), 2: at("p1", 2), 3: at("p4", 3), 6: at("p3", 6), 9: at("p5", 9) };
  expect(await mirror(people)).toMatchObject({ created: 1, updated: 4, trashed: 1, rejected: [] });
  const all = await Promise.all(Object.keys(many(5)).map((id) => find(`p${id}`)));
  expect(all.map(({ externalId }) => externalId)).toEqual(["2", "1", "6", "3", "9"]);
  expect(all[4]).toMatchObject({ firstName: "n9", tags: ["unsubscribed"], trashed: false });
  expect(await sync()).toMatchObject({ unchanged: 5 });
});

test("two sources share a customer, and each takes back only its own", async () => {
  const ada = { email: "ada@example.com", plan: "gold" };
  await mirror({ 1: { ...ada, phone: "1", tags: ["both", "shop"] } }, { name: "shop" });
  const inCrm = { 1: {}, 7: { ...ada, tags: ["both", "crm"] } };
  expect(await mirror(inCrm, { name: "crm" })).toMatchObject({ created: 1, updated: 1 });
  expect(await mirror({}, { name: "shop" })).toMatchObject({ trashed: 0 });
  await mirror(inCrm, { name: "crm" });
  expect(await find("ada")).toMatchObject({
    ...{ externalId: "crm:7", phone: null, attributes: { plan: "gold" }, tags: ["both", "crm"] },
  });
  await mirror({ 1: {}, 7: { email: ada.email } }, { name: "crm" });
  const bare = await find("ada");
  expect([bare.attributes, bare.tags]).toEqual([{}, []]);
  expect(await mirror({ 1: {} }, { name: "crm" })).toMatchObject({ trashed: 1 });
});

test("a purged person never returns, and nothing readable of them is kept", async () => {
  const quill = { email: "quill@example.com", first_name: "Zenobia", tags: ["a"] };
  await addCustomer(api, { email: "earlier@example.com" });
  await mirror({ 1: {}, 987654321: quill });
  await retag("quill", { add: ["a"] });
  for (const name of ["quill", "earlier"]) {
    const id = await idOf(name);
    await mutate(operations.TrashCustomer, { id });
    await mutate(operations.PurgeCustomer, { id });
  }
  const people = {
    ...{ 1: {}, 2: { email: "Earlier@example.com" }, 3: quill },
    987654321: { ...quill, email: "moved@example.com" },
  };
  expect(await mirror(people)).toMatchObject({ created: 0, purged: 3, rejected: [] });
  expect(await mirror({ 5: quill }, { name: "other" })).toMatchObject({ created: 0, purged: 1 });
  const contents = await contentsOf(api.databaseUrl);
  expect(JSON.stringify(contents)).not.toMatch(/quill|zenobia|987654321|earlier@|moved@/i);
  expect(contents.sync_kept_tags).toEqual([]);
});

test("a purge, or another writer's claim to a key, during a run is respected", async () => {
  await mirror({ 1: {}, 2: {} });
  const id = await idOf("p1");
  await mutate(operations.TrashCustomer, { id });
  await source.sql(holding(many(5, () => tagged("a"))));
  // The run has matched its rows by the time that it waits for this lock.
  const { running } = await api.db.writeBulk(async (tx) => {
    const running = sync();
    const waits = () =>
      api.sql(`SELECT FROM pg_stat_activity WHERE datname = current_database()
      AND wait_event = 'advisory'`);
    await expect.poll(waits, { timeout: 60_000 }).toHaveLength(1);
    await addCustomer(api, { externalId: "3", email: "stranger@example.com" });
    await addCustomer(api, { email: "p4@example.com" });
    await tx.$executeRaw`DELETE FROM customers WHERE external_id = '1'`;
    return { running };
  });
  expect(await running).toMatchObject({ created: 1, updated: 1, rejectedCount: 3 });
  expect([await find("p1"), await tagsOf("stranger")]).toEqual([null, []]);
});

test("a large first run sets keys aside as an import does, and still knows what it brought", async () => {
  const key = () =>
    api.sql("SELECT oid FROM pg_constraint WHERE conname = 'customer_tags_tag_id_fkey'");
  const before = await key();
  await addCustomer(api, { email: "p1@example.com", tags: ["a"] });
  await source.sql(holding(many(9, () => tagged("a"))));
  expect(await sync({}, { largeFrom: 5 })).toMatchObject({ created: 8, updated: 1 });
  expect((await key())[0].oid).not.toBe(before[0].oid);
  expect(await mirror(many(9))).toMatchObject({ updated: 8, unchanged: 1 });
  expect([await tagsOf("p1"), await tagsOf("p2")]).toEqual([["a"], []]);
  expect(isClean(await checkBitmaps(api.db))).toBe(true);
});
