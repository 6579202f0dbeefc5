import { bitmapOf, opaque, rowsIn, sets } from "../../bitmaps/sets.ts";
import { type Queryable, queryOne, type Sql, sql } from "../../db/sql.ts";
import { Refusal } from "../../errors.ts";
import { quote } from "../../text.ts";
import type { Criteria } from "../criteria.ts";
import { matchCount, withMatches } from "../matches.ts";
import { holdersOf, valueOfField } from "../probes/fields.ts";
import { withField } from "./field.ts";

export type Statistics = Record<"count" | "sum", number> &
  Record<"mean" | "median" | "min" | "max", number | null>;

/** For fewer matches than this in each chunk, reading their rows is quicker than the slices. */
const fewInChunk = sql`100`;

/** Of the matches that have a number there. Worked out in decimal, and rounded only to be sent. */
export async function readStatistics(
  db: Queryable,
  of: Criteria,
  name: string,
): Promise<Statistics> {
  const { criteria, index } = await withField(db, of, name);
  const fieldId = opaque(index?.type === "NUMBER" ? index.id : 0);
  const slice = (number: Sql) => sql`(SELECT bits FROM field_slices s
    WHERE s.field_id = ${fieldId} AND s.chunk = k.chunk AND s.slice = ${number})`;

  // The slices answer where they have the commonest number of decimal places, and rows elsewhere.
  const { json } = await queryOne<{ json: string }>(
    db,
    sql`/* statistics */ ${withMatches(criteria)},
      usual AS MATERIALIZED (
        SELECT mode() WITHIN GROUP (ORDER BY scale) AS scale FROM field_chunks
        WHERE field_id = ${fieldId} AND ${matchCount} > ${fewInChunk} * (SELECT count(*) FROM matches)),
      parted AS MATERIALIZED (
        SELECT chunk, CASE WHEN sliced THEN bits_except(bits & ${slice(sql`-2`)}, stale) END AS trusted,
          CASE WHEN sliced THEN bits & bits_either(stale, ${slice(sql`-3`)}) ELSE bits & ${holdersOf(name)} END AS bits
        FROM (SELECT *, ${bitmapOf(sets.retimed, sql`m.chunk`)} AS stale, EXISTS (
                SELECT FROM field_chunks f
                WHERE f.field_id = ${fieldId} AND f.chunk = m.chunk AND f.scale = (SELECT scale FROM usual) OFFSET 0) AS sliced
              FROM matches m OFFSET 0) k)
      SELECT to_json(found)::text AS json FROM (
        SELECT figures.*, round(sum, 40) / nullif(count, 0) AS mean
        FROM (SELECT array_agg(chunk) AS chunks, array_agg(trusted) AS masks FROM parted WHERE trusted IS NOT NULL) own,
          slice_statistics(${fieldId}, coalesce((SELECT scale FROM usual), 0), chunks, masks, ARRAY(
            SELECT value FROM (SELECT read_number(${valueOfField(name)}) AS value FROM ${rowsIn(sql`parted`)} c OFFSET 0) read
            WHERE value IS NOT NULL)) figures) found`,
  );
  const statistics: Statistics = JSON.parse(json);
  if (Object.values(statistics).every((value) => Number.isFinite(value ?? 0))) return statistics;
  throw new Refusal("LIMIT_EXCEEDED", `Some values of ${quote(name)} are too large for a Float.`);
}
