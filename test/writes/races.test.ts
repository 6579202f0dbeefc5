import { afterEach, expect, test } from "vitest";
import { checkBitmaps, isClean } from "../../src/bitmaps/check.ts";
import { connect } from "../../src/db/client.ts";
import { encodeId } from "../../src/ids.ts";
import { createRandom } from "../search/model/random.ts";
import { serveApi, useApi } from "../support/api.ts";
import { addCustomer, codesOf, namesOf } from "../support/customers.ts";
import * as ops from "../support/operations.ts";

const api = useApi();
const times = (count, run) => Promise.all(Array.from({ length: count }, (_, n) => run(n)));
const count = async (filter) => (await api.call(ops.Search, { filter })).totalCount;

/** Adds customers spread over several chunks, and returns their ids. */
async function spread(company, first, total) {
  const rows = await api.sql(
    `INSERT INTO customers (id, company) SELECT $2::int + n * 50, $1 FROM generate_series(1, $3) n RETURNING id`,
    [company, first, total],
  );
  return rows.map(({ id }) => encodeId("Customer", id));
}

async function untilWaiting(writers) {
  const waiting = `SELECT count(*)::int FROM pg_stat_activity
    WHERE datname = current_database() AND wait_event_type = 'Lock'`;
  await expect
    .poll(async () => (await api.sql(waiting))[0].count, { timeout: 30_000 })
    .toBe(writers);
}

afterEach(async () => expect(isClean(await checkBitmaps(api.db))).toBe(true));

test("writers that create the same new tags get the same tags", async () => {
  await times(16, (n) =>
    addCustomer(api, { firstName: "A", tags: n % 2 ? ["new", "Newer"] : ["NEWER", "NEW"] }),
  );
  expect(await count({ all: ["new", "newer"] })).toBe(16);
  expect((await api.call(ops.Tags, { search: "new" })).totalCount).toBe(2);
});

test("racing bulk calls from two servers count each tagging as added once", async () => {
  await spread("counted", 1_000_001, 2_000);
  const other = await serveApi({ url: api.databaseUrl });
  const input = { selection: { where: { company: ["counted"] } }, add: ["p", "q"] };
  const results = await times(8, (n) => (n % 2 ? api : other).call(ops.TagCustomers, { input }));
  await other.close();
  expect(results.reduce((sum, { added }) => sum + added, 0)).toBe(4_000);
});

test("bulk calls, single edits and merges race without an error", async () => {
  const ids = await spread("raced", 2_000_002, 2_000);
  const hot = [0, 1, 700, 701, 1400, 1999].map((index) => ids[index]);
  const random = createRandom(1);
  const tag = () => random.pick(["r1", "r2", "r3", "r4"]);
  const selection = { where: { company: ["raced"] } };
  const calls = [
    () => [ops.TagCustomers, { input: { selection, add: [tag()], remove: [tag()] } }],
    () => [ops.UpdateCustomer, { input: { id: random.pick(hot), tags: [tag(), tag()] } }],
    () => [ops.UpdateCustomer, { input: { id: random.pick(hot), externalId: tag(), tags: [] } }],
    () => [ops.CreateCustomer, { input: { company: "raced", tags: [tag(), tag()] } }],
    () => [random.pick([ops.TrashCustomer, ops.RestoreCustomer]), { id: random.pick(hot) }],
    () => [ops.TagCustomers, { input: { selection: { ids: [random.pick(hot)] }, add: [tag()] } }],
    () => [ops.MergeTags, { names: [tag()], into: tag() }],
    () => [ops.DeleteTag, { name: tag() }],
  ];
  const codes = new Set();
  await times(8, async () => {
    for (let step = 0; step < 20; step++) {
      codes.add(codesOf(await api.call(...random.pick(calls)()))[0] ?? "done");
    }
  });
  expect([...codes].filter((code) => !["INVALID", "NOT_FOUND", "TAKEN"].includes(code))).toEqual([
    "done",
  ]);
});

test("two writers that each remove one of the last two tags leave the customer untagged", async () => {
  await addCustomer(api, { email: "last@example.com", tags: ["l1", "l2"] });
  const [first, second] = await times(2, () => connect(api.databaseUrl));
  const remove = "DELETE FROM customer_tags USING tags WHERE tags.id = tag_id AND name = $1";
  await first.query("BEGIN");
  await first.query(remove, ["l1"]);
  const waiting = second.query(remove, ["l2"]);
  await untilWaiting(1);
  await first.query("COMMIT");
  await waiting;
  await Promise.all([first.end(), second.end()]);
  expect(await namesOf(api, { filter: { untagged: true }, search: "last@" })).toEqual(["last"]);
});

test("searches and other writes go on while a bulk call is half done", async () => {
  await spread("stalled", 3_000_003, 2_000);
  const blocker = await connect(api.databaseUrl);
  await blocker.query("BEGIN; SELECT FROM customers WHERE id = 3100003 FOR UPDATE");
  const input = { selection: { where: { company: ["stalled"] } }, add: ["slow"] };
  const bulk = times(12, () => api.call(ops.TagCustomers, { input }));
  await untilWaiting(1);

  expect(await count({ all: ["slow"] })).toBe(0);
  const { id } = await addCustomer(api, { firstName: "Meanwhile", tags: ["unrelated"] });
  const one = { selection: { ids: [id] }, add: ["another"], remove: ["unrelated"] };
  expect(await api.call(ops.TagCustomers, { input: one })).toMatchObject({ added: 1, removed: 1 });
  await blocker.end();
  await bulk;
  expect(await count({ all: ["slow"] })).toBe(2_000);
});

test("a write that deadlocks with plain SQL is run again", async () => {
  const { id } = await addCustomer(api, { email: "tangled@example.com" });
  const rival = await connect(api.databaseUrl);
  await rival.query("BEGIN; SELECT lock_chunk(0)");
  const trashing = api.call(ops.TrashCustomer, { id });
  await untilWaiting(1);
  // Whichever of the two PostgreSQL picks as the victim, the caller must see success.
  await rival.query("UPDATE customers SET phone = '1' WHERE email LIKE 'tangled%'").catch(() => {});
  await rival.end();
  expect((await trashing).customer.trashedAt).not.toBeNull();
});

test("a write that a user's own trigger undoes is not counted", async () => {
  await api.sql(`CREATE FUNCTION veto() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      DELETE FROM customer_tags WHERE (customer_id, tag_id) = (NEW.customer_id, NEW.tag_id);
      RETURN NULL;
    END $$;
    CREATE TRIGGER veto AFTER INSERT ON customer_tags FOR EACH ROW EXECUTE FUNCTION veto()`);
  await addCustomer(api, { firstName: "Vetoed", tags: ["vetoed"] });
  await api.sql("DROP TRIGGER veto ON customer_tags");
  expect(await count({ all: ["vetoed"] })).toBe(0);
});
