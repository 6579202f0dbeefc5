import { chunkSize, idsIn, pieceSize, population } from "../bitmaps/sets.ts";
import { raw, type Sql, sql } from "../db/sql.ts";
import { plannedEachTime } from "../db/statement-names.ts";
import { compileFilter } from "./compile.ts";
import type { Condition } from "./conditions.ts";
import type { Criteria } from "./criteria.ts";

/**
 * Common table expressions that end in `matches (chunk, bits, members)`: one row for each chunk
 * that has a match, in order. Counts, pages, facets and bulk changes all start from it.
 */
export function withMatches({ filter, trash, condition }: Criteria): Sql {
  const tagged = counted(compileFilter(filter, trash));
  if (condition === null) return sql`WITH matches AS MATERIALIZED (${tagged})`;

  // The rows that meet the condition become one more bitmap. Of the two ways to find them, `route`
  // lets exactly one run. OFFSET 0 keeps the first from using the condition's index.
  const asPieces = (rows: Sql, when: Sql) => sql`
    SELECT c.id / ${pieceSize} AS piece, piece_agg(c.id % ${pieceSize}, 1) AS bits
    FROM ${rows} c WHERE (SELECT ${when} FROM route) AND ${condition.test} GROUP BY 1`;
  const fetched = sql`(SELECT * FROM customers WHERE id = ANY (ARRAY(${idsIn(sql`tagged`)})) OFFSET 0)`;

  return sql`${raw(plannedEachTime)}
    WITH tagged AS MATERIALIZED (${tagged}),
    route AS MATERIALIZED (
      SELECT ${cheaperToFetch(condition, sql`sum(members)`)} AS by_id FROM tagged),
    meeting AS MATERIALIZED (
      SELECT piece / 8 AS chunk, bit_or(bits::bit(${chunkSize}) >> piece % 8 * ${pieceSize}) AS bits
      FROM (${asPieces(fetched, sql`by_id`)} UNION ALL ${asPieces(sql`customers`, sql`NOT by_id`)}) pieces
      GROUP BY 1),
    matches AS MATERIALIZED (${counted(
      sql`SELECT chunk, tagged.bits & meeting.bits AS bits FROM tagged JOIN meeting USING (chunk)`,
    )})`;
}

/**
 * Whether to test each of `candidates` customers by id, rather than find all that meet the
 * condition. A sample of about 1,000 rows tells how many those are. Fetching a row by id costs
 * about three found through an index, or twelve passed in a scan of the table.
 */
function cheaperToFetch({ test, indexed }: Condition, candidates: Sql): Sql {
  const share = sql`(SELECT coalesce(avg(coalesce(${test}, false)::int), 0) FROM customers c
    TABLESAMPLE SYSTEM ((SELECT least(100, 1e5 / ${population}))) REPEATABLE (0))`;
  return sql`CASE WHEN ${candidates} <= 2000 THEN true
    ELSE ${candidates} < ${population} * (${share} / 3 + ${raw(indexed ? "0" : "1 / 12.0")}) END`;
}

export const matchCount = sql`(SELECT coalesce(sum(members), 0)::int FROM matches)`;

/** A SELECT of the matches' ids, ascending. */
export function matchingIds(criteria: Criteria): Sql {
  return sql`${withMatches(criteria)} ${idsIn(sql`matches`)}`;
}

/** OFFSET 0 keeps the planner from working the bitmap out again wherever it is named. */
function counted(bitmaps: Sql): Sql {
  return sql`SELECT chunk, bits, bit_count(bits) AS members
    FROM (${bitmaps} ORDER BY chunk OFFSET 0) computed WHERE bit_count(bits) > 0`;
}
