import { expect, test } from "vitest";
import { checkBitmaps, isClean } from "../../src/bitmaps/check.ts";
import { unpatchBitmaps } from "../../src/bitmaps/old-snapshots.ts";
import { connect } from "../../src/db/client.ts";
import { eventually, shortcuts } from "../events/support.ts";
import { useApi } from "../support/api.ts";

const api = useApi();

async function metric(name) {
  const text = await (await fetch(`${api.url}/metrics`)).text();
  return Number(new RegExp(`^tagsieve_${name} (.*)`, "m").exec(text)?.[1]);
}

test("under an old snapshot a write adds a patch, not a bitmap, and the metrics show why", async () => {
  await api.sql(`INSERT INTO customers (id) SELECT generate_series(1, 4000) * 7;
    INSERT INTO tags (name) VALUES ('hot');
    INSERT INTO customer_tags SELECT c.id, t.id FROM customers c, tags t WHERE c.id > 2100 AND hashint4(c.id) > 0`);
  const before = await shortcuts(api).count("hot");
  const reader = await connect(api.databaseUrl);
  await reader.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM tags");
  await api.sql(
    "DO $$ BEGIN FOR i IN 1 .. 250 LOOP PERFORM txid_current(); COMMIT; END LOOP; END $$",
  );
  await eventually(() => metric("oldest_snapshot_transactions")).toBeGreaterThanOrEqual(250);

  const size = async () =>
    (await api.sql("SELECT pg_total_relation_size('tag_bitmaps')::int AS size"))[0].size;
  const start = await size();
  await api.sql(`DO $$ BEGIN
    FOR i IN 1 .. 400 LOOP
      IF i <= 300 THEN INSERT INTO customer_tags SELECT i * 7, id FROM tags;
      ELSE DELETE FROM customer_tags WHERE customer_id = (i - 300) * 21; END IF;
    END LOOP; END $$`);
  // Each rewrites two sets, which would take 8,000 bytes.
  expect(((await size()) - start) / 400).toBeLessThan(1_000);
  await eventually(() => metric("bitmap_bytes")).toBeGreaterThan(start);
  expect(await shortcuts(api).count("hot")).toBe(before + 200);
  expect(isClean(await checkBitmaps(api.db))).toBe(true);
  expect(await unpatchBitmaps(api.db)).toBe(false);

  await reader.end();
  await eventually(() => unpatchBitmaps(api.db)).toBe(true);
  expect(await api.sql("SELECT FROM tag_bitmaps WHERE raw IS NULL AND members > 127")).toEqual([]);
  expect(isClean(await checkBitmaps(api.db))).toBe(true);
});
