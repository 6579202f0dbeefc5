import { raw, type Sql, sql } from "../db/sql.ts";
import { plannedEachTime } from "../db/statement-names.ts";
import { chunkSize, idsIn } from "./bitmaps.ts";
import { compileFilter } from "./compile.ts";
import type { Criteria } from "./criteria.ts";

/** Up to this many tag matches are tested against a condition one by one, in some 20 ms. */
const fewEnoughToFetch = raw("5000");

/**
 * Common table expressions that end in `matches (chunk, bits, members)`: one row for each chunk
 * that has a match. Counts, pages, facets and bulk changes all start from it.
 */
export function withMatches({ filter, trash, condition }: Criteria): Sql {
  const tagged = counted(
    sql`SELECT k.chunk, ${compileFilter(filter, trash)} AS bits FROM bitmap_chunks k`,
  );
  if (condition === null) return sql`WITH matches AS MATERIALIZED (${tagged})`;

  // The rows that meet the condition become one more bitmap. Of the two ways to find them, the
  // count lets exactly one run. OFFSET 0 keeps the first from using the condition's index.
  const few = sql`(SELECT sum(members) <= ${fewEnoughToFetch} FROM tagged)`;
  const asBitmaps = (rows: Sql, when: Sql) => sql`
    SELECT c.id / ${chunkSize} AS chunk, bits_agg(c.id % ${chunkSize}, 1) AS bits
    FROM ${rows} c WHERE ${when} AND ${condition} GROUP BY 1`;
  const fetched = sql`(SELECT * FROM customers WHERE id = ANY (ARRAY(${idsIn(sql`tagged`)})) OFFSET 0)`;

  return sql`${raw(plannedEachTime)}
    WITH tagged AS MATERIALIZED (${tagged}),
    meeting AS MATERIALIZED (
      ${asBitmaps(fetched, few)} UNION ALL ${asBitmaps(sql`customers`, sql`NOT ${few}`)}),
    matches AS MATERIALIZED (${counted(
      sql`SELECT chunk, tagged.bits & meeting.bits AS bits FROM tagged JOIN meeting USING (chunk)`,
    )})`;
}

export const matchCount = sql`(SELECT coalesce(sum(members), 0)::int FROM matches)`;

/** A SELECT of the matches' ids, ascending. */
export function matchingIds(criteria: Criteria): Sql {
  return sql`${withMatches(criteria)}
    ${idsIn(sql`(SELECT * FROM matches ORDER BY chunk OFFSET 0) ordered`)}`;
}

/** OFFSET 0 keeps the planner from working the bitmap out again wherever it is named. */
function counted(bitmaps: Sql): Sql {
  return sql`SELECT chunk, bits, bit_count(bits) AS members
    FROM (${bitmaps} OFFSET 0) computed WHERE bit_count(bits) > 0`;
}
