import { connect } from "../../src/db/client.ts";
import { encodeId } from "../../src/ids.ts";
import { table, target, timeOnce } from "../support/measure.ts";
import type { Stage } from "../support/stage.ts";

const bitmapBytes = `SELECT sum(pg_total_relation_size(name))::float8 AS bytes
  FROM unnest('{tag_bitmaps,time_bitmaps,field_sets,field_slices,bitmap_chunks,tag_totals}'::regclass[]) name`;

/** Small writes to one chunk's largest sets, with and without a snapshot that stays open elsewhere. */
export async function timeOldSnapshot(stage: Stage): Promise<void> {
  const { url, sql, graphql } = stage;
  const writes = Math.min(2_000, Math.round(stage.size / 40));
  const size = async () => (await sql<{ bytes: number }>(bitmapBytes))[0]?.bytes ?? Number.NaN;
  const row = table(`${writes.toLocaleString("en")} edits of customers and their tags`, [
    "an open snapshot",
    "ms for each",
    "the bitmaps' growth, MB",
  ]);

  async function edit(name: string, change: "addTags" | "removeTags"): Promise<number> {
    const before = await size();
    const ms = await timeOnce(async () => {
      for (let n = 1; n <= writes; n++) {
        await graphql(`mutation { updateCustomer(input: { id: "${encodeId("Customer", n)}",
          ${change}: ["bulk 1", "bulk 2"] }) { userErrors { code } } }`);
      }
    });
    row(name, ms / writes, ((await size()) - before) / 2 ** 20);
    return ms;
  }

  await sql(`INSERT INTO customer_tags SELECT c.id, t.id FROM customers c, tags t
    WHERE c.id <= ${writes} AND t.key IN ('bulk 1', 'bulk 2') ON CONFLICT DO NOTHING`);
  const without = await edit("none", "removeTags");
  const reader = await connect(url);
  await reader.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM tags LIMIT 1");
  const under = await edit("one", "addTags").finally(() => reader.end());
  console.log();
  target("times slower under it", under / without, { atMost: 2 });
}
