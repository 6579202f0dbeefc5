import { afterEach, beforeAll, expect, test } from "vitest";
import { checkBitmaps, isClean } from "../../src/bitmaps/check.ts";
import { connect } from "../../src/db/client.ts";
import { encodeId } from "../../src/ids.ts";
import { eventually, QueueTagging, shortcuts } from "../events/support.ts";
import { serveApi, useApi } from "../support/api.ts";
import * as ops from "../support/operations.ts";
import { Tag, Undo } from "../undo/support.ts";

// A trigger that fires after tagsieve's own stops a bulk change with its rows written. Whatever
// finishes while it stands there has not waited for it.

const api = useApi({ maxInFlight: 16 });
const does = () => shortcuts(api);
const id = (n) => encodeId("Customer", n);
const members = { filter: { all: ["member"] } };

beforeAll(() =>
  api.sql(`
    INSERT INTO customers (id, company) SELECT n * 500, 'Acme' FROM generate_series(1, 150) n;
    SELECT setval('customers_id_seq', 75000);
    INSERT INTO tags (name) VALUES ('member');
    INSERT INTO customer_tags SELECT c.id, t.id FROM customers c, tags t WHERE c.id > 2000;
    CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      IF (SELECT count(*) FROM written) > 50 THEN PERFORM pg_advisory_xact_lock(1); END IF;
      RETURN NULL;
    END $$;
    CREATE TRIGGER pause_on_insert AFTER INSERT ON customer_tags REFERENCING NEW TABLE AS written
      FOR EACH STATEMENT EXECUTE FUNCTION pause();
    CREATE TRIGGER pause_on_delete AFTER DELETE ON customer_tags REFERENCING OLD TABLE AS written
      FOR EACH STATEMENT EXECUTE FUNCTION pause()`),
);
afterEach(async () => expect(isClean(await checkBitmaps(api.db))).toBe(true));

async function untilWaiting(count) {
  const waiting = `SELECT FROM pg_stat_activity
    WHERE datname = current_database() AND wait_event_type = 'Lock'`;
  await eventually(async () => (await api.sql(waiting)).length).toBe(count);
}

/** Runs `meanwhile` while the bulk change that `start` makes is stopped, and gives the latter's reply. */
async function during(start, meanwhile) {
  const brake = await connect(api.databaseUrl);
  await brake.query("SELECT pg_advisory_lock(1)");
  const bulk = start();
  try {
    await untilWaiting(1);
    await meanwhile();
  } finally {
    await brake.end();
  }
  return bulk;
}

let made;
test.each([
  ["tagCustomers", "news", () => [Tag, { input: { selection: members, add: ["news"] } }]],
  ["undoTagging", "news", () => [Undo, { id: made.change.id }]],
  ["undoing that", "news", () => [Undo, { id: made.change.id }]],
  ["mergeTags", "letter", () => [ops.MergeTags, { names: ["news"], into: "letter" }]],
  ["deleteTag", "letter", () => [ops.DeleteTag, { name: "letter" }]],
])("beside %s, other writes go on, and those that name its tag wait", async (kind, tag, bulk) => {
  const { create, must, count } = does();
  const before = await count(tag);
  const related = [];
  made = await during(
    () => must(...bulk()),
    async () => {
      // More than there are connections, and than there is room for writes.
      while (related.length < 20) {
        related.push(create({ company: kind, tags: [tag] }));
        await eventually(api.db.writesBehindBulk).toBe(related.length);
      }
      // So many that some would share a lock with the tag, if names shared a few hundred locks.
      for (let batch = 0; batch < 3; batch++) {
        const remove = Array.from({ length: 450 }, (_, n) => `other ${batch} ${n}`);
        await must(Tag, { input: { selection: { ids: [id(500)] }, remove } });
      }
      await create({ company: "Meanwhile", tags: ["other"] });
      await must(ops.UpdateCustomer, { input: { id: id(40_000), phone: kind } });
      await must(ops.UpdateCustomer, { input: { id: id(1_000), tags: [kind] } });
      const selection = { ids: [id(3_000), id(70_000)] };
      await must(Tag, { input: { selection, add: [kind], remove: ["other"] } });
      await must(QueueTagging, { input: { selection, add: ["later"] } });
      expect(await count(tag)).toBe(before);
    },
  );
  await Promise.all(related);
  expect(await count(`${tag} and company = "${kind}"`)).toBe(20);
});

test("beside an import, likewise, though the tag is one that it makes", async () => {
  const { create, count } = does();
  const rows = Array.from({ length: 200 }, (_, n) => `${n}@import.example,imported\n`);
  const related = [];
  const response = await during(
    () => fetch(`${api.url}/import`, { method: "POST", body: `email,tags\n${rows.join("")}` }),
    async () => {
      while (related.length < 12) {
        related.push(create({ company: "Related", tags: ["imported"] }));
        await eventually(api.db.writesBehindBulk).toBe(related.length);
      }
      await create({ company: "Meanwhile", tags: ["other"] });
    },
  );
  expect(await response.json()).toMatchObject({ created: 200 });
  await Promise.all(related);
  expect(await count("imported")).toBe(212);
  await api.sql("DELETE FROM customers WHERE email IS NOT NULL");
});

test("beside a declaration, writes of its attribute go on, and are converted", async () => {
  const { create, must, count } = does();
  await api.sql(`UPDATE customers SET attributes = '{"spent": "1,50"}' WHERE company = 'Acme';
    CREATE TRIGGER a_pause AFTER UPDATE ON customers REFERENCING NEW TABLE AS written
      FOR EACH STATEMENT EXECUTE FUNCTION pause()`);
  await during(
    () =>
      must(`mutation { declareAttribute(input: { name: "spent", type: NUMBER, decimalMark: "," }) {
        userErrors { message } } }`),
    async () => {
      const { attributes } = await create({ company: "Meanwhile", attributes: { spent: "2,50" } });
      expect(attributes).toEqual({ spent: 2.5 });
      await must(ops.UpdateCustomer, { input: { id: id(500), attributes: { spent: "3,50" } } });
      expect(await count("spent = 1.5")).toBe(0);
    },
  );
  expect([await count("spent = 1.5"), await count("spent > 2")]).toEqual([149, 2]);
});

test("a writer on another server waits its turn too, holding none of its connections", async () => {
  const other = await serveApi({ url: api.databaseUrl, poolSize: 1 });
  const { create } = shortcuts(other);
  let related;
  await during(
    () => does().tag(members, ["far"]),
    async () => {
      related = create({ company: "Related", tags: ["far"] });
      await eventually(other.db.writesBehindBulk).toBe(1);
      await create({ company: "Unrelated", tags: ["near"] });
    },
  );
  await related;
  await other.close();
  expect(await does().count("far")).toBe(147);
});

test("who is left untagged is right, though others retag them until the last moment", async () => {
  await api.sql(`DELETE FROM tags WHERE name <> 'member'; INSERT INTO tags (name) VALUES ('side');
    INSERT INTO customer_tags SELECT 70000, id FROM tags WHERE name = 'side'`);
  const [holder, late] = [await connect(api.databaseUrl), await connect(api.databaseUrl)];
  // The bulk change has found who has no tag left, and waits for its first chunk.
  await holder.query("BEGIN; SELECT lock_chunk(0)");
  const removal = does().must(Tag, { input: { selection: members, remove: ["member"] } });
  await untilWaiting(1);
  await late.query(`DELETE FROM customer_tags USING tags WHERE tags.id = tag_id AND name = 'side';
    INSERT INTO customer_tags SELECT 71000, id FROM tags WHERE name = 'side'`);
  await Promise.all([holder.end(), late.end(), removal]);
  const tagged = await api.call(ops.Search, { filter: { not: { untagged: true } } });
  expect(tagged.nodes.map((node) => node.id)).toEqual([id(71_000)]);
});
