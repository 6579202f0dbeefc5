import assert from "node:assert/strict";
import { createRandom } from "../../src/demo/random.ts";
import { geometricMean, table, target } from "../support/measure.ts";
import type { Stage } from "../support/stage.ts";
import { matching, sqlBaseline } from "./baselines.ts";
import { filters, timeAgreeing, timeTagsieve } from "./question.ts";

const rareTags = 99_000;
const singleWrites = 50_000;

/** Speed and size once there are 100,000 tags, and again after churn. No VACUUM is run by hand. */
export async function benchRareTags(stage: Stage): Promise<void> {
  const { sql, size } = stage;
  const row = table("100,000 tags", [
    "state",
    "six filters, mean ms",
    "times faster than GIN",
    "bitmaps, MB",
    "customer_tags, MB",
    "share",
  ]);
  async function report(state: string): Promise<number> {
    // GIN's table never gets the new tags, so it shows how the machine's own speed has drifted.
    const [times, leads] = [[] as number[], [] as number[]];
    for (const tags of Object.values(filters)) {
      const ours = await timeTagsieve(stage, { tags });
      const gin = await timeAgreeing(ours, await sqlBaseline(stage, matching.gin, { tags }));
      times.push(ours.ms);
      leads.push(gin / ours.ms);
    }
    const megabytes = async (...tables: string[]) => {
      const total = "SELECT sum(pg_total_relation_size(t))::float8 FROM unnest($1::regclass[]) t";
      return ((await sql<{ sum: number }>(total, [tables]))[0]?.sum ?? 0) / 2 ** 20;
    };
    const derived = await megabytes("tag_bitmaps", "time_bitmaps", "tag_totals", "bitmap_chunks");
    const truth = await megabytes("customer_tags");
    row(state, geometricMean(times), geometricMean(leads), derived, truth, derived / truth);
    return derived / truth;
  }

  await report("1,000 tags");
  // Scattered by a hash, so that nearly every tagging needs a bitmap row of its own.
  const giveRareTags = (salt: number, who: string) =>
    sql(`INSERT INTO customer_tags (customer_id, tag_id)
      SELECT c.id, t.id FROM customers c
      JOIN tags t ON t.key = 'r' || abs(hashint4extended(c.id, ${salt}) % ${rareTags})
      WHERE ${who} ORDER BY c.id ON CONFLICT DO NOTHING`);
  await sql(`INSERT INTO tags (name) SELECT 'r' || n FROM generate_series(0, ${rareTags - 1}) n
    ON CONFLICT DO NOTHING`);
  await giveRareTags(0, "true");
  const before = await report("and 99,000 more, one on each customer");

  await churn(stage);
  await sql(`DELETE FROM customer_tags WHERE customer_id % 5 = 0
    AND tag_id >= (SELECT id FROM tags WHERE key = 'r0')`);
  await giveRareTags(1, "c.id % 5 = 0");
  const after = await report(
    `after ${singleWrites.toLocaleString("en")} single writes, and a fifth retagged`,
  );

  const question = { tags: { all: [], any: ["r1", "r2", "r3"], none: ["t1"] } };
  const rare = await timeTagsieve(stage, question);
  assert.deepEqual(rare.answer, await (await sqlBaseline(stage, matching.exists, question))());
  console.log(
    `\n- a filter of three rare tags among ${size.toLocaleString("en")}: ${rare.ms.toFixed(1)} ms`,
  );
  target("the bitmaps' share of customer_tags", Math.max(before, after), { atMost: 0.2 });
}

/** Takes a common tag from a customer and gives it back, each in a transaction of its own. */
async function churn({ sql, size }: Stage): Promise<void> {
  const { fraction } = createRandom(7);
  await sql("SET synchronous_commit = off");
  for (let writes = 0; writes < singleWrites; writes += 2) {
    const [gone] = await sql(
      `DELETE FROM customer_tags WHERE customer_id = $1 AND tag_id = (
         SELECT tag_id FROM customer_tags WHERE customer_id = $1 ORDER BY hashint4(tag_id + $1) LIMIT 1)
       RETURNING customer_id, tag_id`,
      [1 + Math.floor(fraction() * size)],
    );
    if (gone) await sql("INSERT INTO customer_tags VALUES ($1, $2)", Object.values(gone));
  }
  await sql("RESET synchronous_commit");
}
