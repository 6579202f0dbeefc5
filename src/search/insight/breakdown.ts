import { opaque, rowsIn, storedBits } from "../../bitmaps/sets.ts";
import { servedSize } from "../../cursors.ts";
import { type Queryable, queryOne, type Sql, sql } from "../../db/sql.ts";
import type { Criteria } from "../criteria.ts";
import { matchCount, withMatches } from "../matches.ts";
import { holdersOf, valueOfField } from "../probes/fields.ts";
import { domainField, unionOf } from "../probes/sets.ts";
import { itemsOf } from "../probes/values.ts";
import { withField } from "./field.ts";

export interface ValueCount {
  value: string;
  count: number;
}

export interface Breakdown {
  values: ValueCount[];
  /** Matches with a value, but none of those listed. */
  other: number;
  missing: number;
}

export type BreakdownInput = { by: string; first?: number | null | undefined };

/** Intersecting a set costs about as much as reading this many of the matches' rows. */
const rowsPerSet = sql`1.5`;

/**
 * The matches by value, commonest first. Spellings that a condition takes for one value are one.
 * The sets answer in the chunks where that is cheaper than the rows, and only those of the values
 * that could reach the list: a set's size bounds its count. A set too large for that ever to rule it
 * out is counted as it is first read.
 */
export async function readBreakdown(
  db: Queryable,
  of: Criteria,
  { by, first }: BreakdownInput,
): Promise<Breakdown> {
  const size = opaque(servedSize(first ?? 20, "`first`"));
  const { criteria, index } = await withField(db, of, by);
  const hasSets = index?.type === "TEXT" || index?.type === "BOOLEAN";
  const fieldId = by === "email_domain" ? domainField : opaque(hasSets ? index.id : 0);
  const ofField = sql`field_sets b WHERE b.field_id = ${fieldId}`;
  const builtId = by === "email_domain" ? sql`-1` : fieldId;

  /** A customer can be in two sets of one key only through a list. */
  const exactly = (keys: Sql) => sql`
    SELECT t.key, CASE WHEN t.lists
      THEN t.asked + (SELECT coalesce(sum(bit_count(k.bits & ${unionOf(fieldId, sql`b.key = t.key`)})), 0) FROM by_sets k)
      WHEN t.counted THEN t.bound
      ELSE t.asked + (SELECT coalesce(sum(bit_count(k.bits & ${storedBits})), 0)
            FROM field_sets b JOIN by_sets k USING (chunk) WHERE b.field_id = ${fieldId} AND b.key = t.key)
      END AS count
    FROM totals t WHERE ${keys}`;
  const listedKeys = sql`ARRAY(SELECT key FROM listed)`;

  const { json } = await queryOne<{ json: string }>(
    db,
    sql`/* breakdown */ ${withMatches(criteria)},
      route AS MATERIALIZED (
        SELECT count(*) * (SELECT count(*) FROM matches) * ${rowsPerSet} < ${matchCount} AS by_sets
        FROM ${ofField} AND b.chunk = (SELECT chunk FROM matches ORDER BY members DESC LIMIT 1)),
      holders AS MATERIALIZED (
        SELECT chunk, bits, CASE WHEN (SELECT by_sets FROM route) AND EXISTS (
            SELECT FROM field_chunks f WHERE f.field_id = ${builtId} AND f.chunk = k.chunk OFFSET 0)
          THEN bits & ${unionOf(fieldId, sql`b.key = '' AND b.value = ''`)} ELSE bits END AS asked
        FROM (SELECT chunk, bits & ${holdersOf(by)} AS bits FROM matches k OFFSET 0) k WHERE bits IS NOT NULL),
      by_sets AS MATERIALIZED (
        SELECT chunk, coalesce(bits # asked, bits) AS bits FROM holders WHERE bits IS DISTINCT FROM asked),
      by_rows AS MATERIALIZED (
        SELECT value, count(*) AS members FROM (
          SELECT ${valueOfField(by)} AS value FROM ${rowsIn(sql`(SELECT chunk, asked AS bits FROM holders) asked`)} c) each_row
        GROUP BY value),
      row_keys AS MATERIALIZED (
        SELECT key, spelling, members FROM by_rows, LATERAL (
          SELECT value_key(item) AS key, min(read_text(item)) AS spelling
          FROM ${itemsOf(sql`value`)} item GROUP BY 1) items WHERE key <> ''),
      totals AS MATERIALIZED (
        SELECT key, sum(asked) AS asked, bool_or(lists) AS lists, bool_and(counted) AS counted, sum(bound) AS bound,
          row_number() OVER (ORDER BY sum(bound) DESC, key) AS place
        FROM (SELECT key, 0 AS asked, bool_or(value LIKE '[%') AS lists, bool_and(members > large) AS counted,
                sum(CASE WHEN members > large THEN bit_count(k.bits & ${storedBits}) ELSE members END) AS bound
              FROM (SELECT *, bit_count(bits) / greatest(${size}, 1) AS large FROM by_sets OFFSET 0) k,
                LATERAL (SELECT * FROM ${ofField} AND b.chunk = k.chunk OFFSET 0) b
              WHERE key <> '' GROUP BY key
              UNION ALL SELECT key, members, false, true, members FROM row_keys) parts
        GROUP BY key),
      led AS MATERIALIZED (${exactly(sql`place <= ${size}`)}),
      listed AS MATERIALIZED (
        SELECT * FROM (SELECT * FROM led UNION ALL ${exactly(sql`place > ${size}
          AND (-bound, key) < (SELECT -count, key FROM led ORDER BY 1 DESC, 2 DESC LIMIT 1)`)} OFFSET 0) counted
        WHERE count > 0 ORDER BY count DESC, key LIMIT ${size})
      SELECT json_build_object(
        'values', ARRAY(
          SELECT json_build_object('count', count, 'value', (
            SELECT spelling FROM (
              SELECT read_text(item) AS spelling, members
              FROM (SELECT value::jsonb, sum(members) AS members FROM ${ofField} AND b.key = listed.key GROUP BY b.value) spelt,
                ${itemsOf(sql`value`)} item
              UNION ALL SELECT spelling, members FROM row_keys r WHERE r.key = listed.key) spellings
            GROUP BY spelling ORDER BY sum(members) DESC, spelling COLLATE "C" LIMIT 1))
          FROM listed ORDER BY count DESC, key),
        'other', held - CASE
          WHEN EXISTS (SELECT FROM totals WHERE lists) OR EXISTS (SELECT FROM by_rows WHERE jsonb_typeof(value) = 'array')
          THEN (SELECT coalesce(sum(bit_count(k.bits & ${unionOf(fieldId, sql`b.key = ANY (${listedKeys})`)})), 0) FROM by_sets k)
            + (SELECT coalesce(sum(members), 0) FROM by_rows
               WHERE EXISTS (SELECT FROM ${itemsOf(sql`value`)} item WHERE value_key(item) = ANY (${listedKeys})))
          ELSE (SELECT coalesce(sum(count), 0) FROM listed) END,
        'missing', ${matchCount} - held)::text AS json
      FROM (SELECT coalesce(sum(bit_count(bits)), 0) AS held FROM holders) counted`,
  );
  return JSON.parse(json);
}
