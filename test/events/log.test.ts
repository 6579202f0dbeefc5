import { expect, test } from "vitest";
import { createKey } from "../../src/keys/keys.ts";
import * as op from "../support/operations.ts";
import {
  begin,
  CreateWebhook,
  Events,
  eventually,
  fillLog,
  openApi,
  openReceiver,
} from "./support.ts";

const typesOf = (page) => page.nodes.map((event) => event.type);
const age = (api, days, condition = "true") =>
  api.sql(
    `UPDATE events SET occurred_at = occurred_at - interval '${days} days' WHERE ${condition}`,
  );

test("every operation writes one event that says what changed", async () => {
  const api = await openApi();
  const { id } = await api.create({
    email: "ada@example.com",
    tags: ["vip"],
    attributes: { $type: "x" },
  });
  await api.must(op.UpdateCustomer, { input: { id, firstName: "Ada", tags: ["uk"] } });
  await api.tag({ filter: { all: ["uk"] } }, ["spring"]);
  await api.must(op.RenameTag, { name: "spring", to: "summer" });
  await api.must(op.MergeTags, { names: ["summer"], into: "uk" });
  await api.must(op.DeleteTag, { name: "vip" });
  await api.must(op.SaveSegment, { name: "Brits", filter: { all: ["uk"] } });
  await api.must(op.DeleteSegment, { name: "Brits" });
  await api.must(op.TrashCustomer, { id });
  await api.must(op.RestoreCustomer, { id });
  await fetch(`${api.url}/import`, { method: "POST", body: "email\nbob@example.com\n" });

  expect((await api.events()).nodes.map(({ type, data }) => [type, data])).toMatchObject([
    ["customer.created", { customer: { id, tags: ["vip"], attributes: { $type: "x" } } }],
    [
      "customer.updated",
      { changed: ["firstName", "tags"], addedTags: ["uk"], removedTags: ["vip"] },
    ],
    [
      "customers.tagged",
      { selection: { expression: "uk" }, add: ["spring"], matched: 1, added: 1 },
    ],
    ["tag.renamed", { tag: { name: "summer" }, previousName: "spring" }],
    ["tag.merged", { tag: { name: "uk" }, merged: [{ name: "summer" }] }],
    ["tag.deleted", { tag: { name: "vip" }, removed: 0 }],
    ["segment.saved", { segment: { name: "Brits", expression: "uk" } }],
    ["segment.deleted", { segment: { name: "Brits" } }],
    ["customer.trashed", { customer: { id, trashedAt: expect.any(String) } }],
    ["customer.restored", { customer: { id, trashedAt: null } }],
    ["customers.imported", { created: 1, updated: 0 }],
  ]);
});

test("a refusal, a dry run and a change that changes nothing write none", async () => {
  const api = await openApi();
  const { id } = await api.create({ email: "ada@example.com", tags: ["vip"] });
  await api.call(op.CreateCustomer, { input: { email: "ADA@example.com" } });
  await api.must(op.UpdateCustomer, { input: { id, email: "ada@example.com", tags: ["VIP"] } });
  await api.must(op.RestoreCustomer, { id });
  await api.tag({ everyone: true }, ["vip"]);
  const input = { selection: { everyone: true }, add: ["new"] };
  await api.must(op.TagCustomers, { input: { ...input, dryRun: true } });
  await api.call(op.TagCustomers, { input: { ...input, expectedCount: 2 } });
  expect(typesOf(await api.events())).toEqual(["customer.created"]);
});

test("a change whose event cannot be written is not made", async () => {
  const api = await openApi();
  await api.sql("ALTER TABLE events ADD CONSTRAINT broken CHECK (false)");
  const { errors } = await api.request(op.CreateCustomer, { input: { email: "ada@example.com" } });
  expect(errors).toHaveLength(1);
  expect(await api.count("")).toBe(0);
});

test("an event names the key, through GraphQL and through REST", async () => {
  const api = await openApi();
  const as = async (name, scope) => ({
    authorization: `Bearer ${await createKey(api.db, { name, scope })}`,
  });
  const [crm, admin] = [await as("crm", "write"), await as("boss", "admin")];
  await api.query(op.CreateCustomer, { input: { email: "ada@example.com" } }, admin);
  const headers = { ...crm, "content-type": "application/json" };
  await fetch(`${api.url}/api/customers`, { method: "POST", headers, body: '{"phone":"1"}' });
  const { events } = await api.query(Events, {}, admin);
  expect(events.nodes.map((event) => event.actor)).toEqual(["boss", "crm"]);
});

test("an event that commits late is not skipped, and holds up no other", async () => {
  const api = await openApi();
  const late = await begin(
    api.databaseUrl,
    "INSERT INTO events (type, data) VALUES ('tag.deleted', '{}')",
  );
  await api.create({ email: "ada@example.com" });
  const first = await api.events();
  expect(typesOf(first)).toEqual(["customer.created"]);
  await late.commit();
  expect(typesOf(await api.events({ after: first.pageInfo.endCursor }))).toEqual(["tag.deleted"]);
});

test("readers racing with writers all see every event once, in one order", async () => {
  const api = await openApi();
  let writing = true;
  async function read() {
    const seen = [];
    for (let after, last = false, more = true; !last || more; ) {
      last = !writing;
      const { nodes, pageInfo } = await api.events({ after, first: 7 });
      seen.push(...nodes.map((event) => event.data.customer.phone));
      [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
    }
    return seen;
  }
  const readers = [read(), read(), read()];
  await Promise.all(
    Array.from({ length: 8 }, async (_, writer) => {
      for (let n = 0; n < 6; n++) await api.create({ phone: `${writer}-${n}` });
    }),
  );
  writing = false;
  const [one, ...others] = await Promise.all(readers);
  expect([one.length, new Set(one).size]).toEqual([48, 48]);
  expect(others).toEqual([one, one]);
});

test("a read holds the latest write behind any backlog", async () => {
  const api = await openApi();
  await fillLog(api.sql, 12_000);
  await api.create({ email: "ada@example.com" });
  expect(typesOf(await api.events({ types: ["customer.created"] }))).toEqual(["customer.created"]);
});

test("an empty page gives a cursor to go on from", async () => {
  const api = await openApi();
  const types = ["customer.trashed", "customer.restored"];
  const start = (await api.events({ types })).pageInfo.endCursor;
  const { id } = await api.create({ email: "ada@example.com" });
  const empty = await api.events({ types, after: start });
  expect(empty.nodes).toEqual([]);
  await api.must(op.TrashCustomer, { id });
  await api.must(op.RestoreCustomer, { id });

  const after = empty.pageInfo.endCursor;
  expect(typesOf(await api.events({ after }))).toEqual(types);
  expect((await api.events({ after, first: 0 })).pageInfo).toEqual({
    hasNextPage: true,
    endCursor: after,
  });
  expect(await api.events({ types, after, first: 1 })).toMatchObject({
    nodes: [{ type: "customer.trashed" }],
    pageInfo: { hasNextPage: true },
  });
});

test("bad arguments are refused by name", async () => {
  const api = await openApi();
  for (const [variables, message] of [
    [{ types: ["customer.create"] }, /no event type "customer.create"/],
    [{ after: "nonsense" }, /not a cursor/],
    [{ first: -1 }, /negative/],
  ]) {
    expect(await api.refusal(Events, variables)).toEqual({
      code: "BAD_USER_INPUT",
      message: expect.stringMatching(message),
    });
  }
});

test("a cursor from a history that was lost to a restore is refused", async () => {
  const api = await openApi();
  await api.create({ email: "ada@example.com" });
  const after = (await api.events()).pageInfo.endCursor;
  await api.sql("TRUNCATE events");
  expect((await api.refusal(Events, { after })).message).toMatch(/restored/);
  await api.create({ email: "bob@example.com" });
  expect((await api.refusal(Events, { after })).message).toMatch(/restored/);
});

test("retention drops old events, and expires only cursors that missed one", async () => {
  const api = await openApi();
  await api.create({ email: "ada@example.com" });
  await api.create({ email: "bob@example.com" });
  await age(api, 8);
  const [missed, caughtUp] = (await api.events()).edges.map((edge) => edge.cursor);
  api.work({ eventRetentionDays: 7 });
  await eventually(async () => (await api.events()).nodes).toEqual([]);

  await api.tag({ everyone: true }, ["vip"]);
  expect(await api.refusal(Events, { after: missed })).toEqual({
    code: "BAD_USER_INPUT",
    message: expect.stringMatching(/expired.*retention/),
  });
  expect(typesOf(await api.events({ after: caughtUp }))).toEqual(["customers.tagged"]);
  expect((await api.events({ after: missed, types: ["customers.tagged"] })).nodes).toHaveLength(1);
});

test("retention spares what a webhook has yet to receive", async () => {
  const api = await openApi();
  let status = 500;
  const receiver = await openReceiver((response) => response.writeHead(status).end());
  await fillLog(api.sql, 6_000);
  await api.must(CreateWebhook, { url: receiver.url });
  await api.create({ email: "ada@example.com" });
  await age(api, 40);
  api.work();
  await eventually(async () => (await api.webhooks())[0].lastError).toMatch(/500/);
  await eventually(async () => typesOf(await api.events())).toEqual(["customer.created"]);

  status = 200;
  await api.sql("UPDATE webhook_deliveries SET due_at = now()");
  await eventually(async () => (await api.events()).nodes).toEqual([]);
  expect(receiver.received.at(-1).json.data.customer.email).toBe("ada@example.com");
});
