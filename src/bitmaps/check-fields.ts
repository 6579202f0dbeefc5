import { type Sql, sql } from "../db/sql.ts";
import { chunkSize, inChunk, isSettled, storedBits } from "./sets.ts";

// Each is a FROM item with a row for each stored or derived row of one chunk that lacks its like.

/** The sets of a declaration that is gone are never read, and so need not be right. */
export function wrongFieldSets(chunk: number): Sql {
  return sql`(
    SELECT FROM (
      SELECT field_id, set_key(field_id, value) AS key, value COLLATE "C",
        sha256(varbit_send(bits_agg(id % ${chunkSize}, 1))) AS digest, count(DISTINCT id) AS members
      FROM set_fields(${chunk}::int), customers, set_entries(
        ARRAY[email, external_id, first_name, last_name, company, phone], attributes, ids, names)
      WHERE ${inChunk(sql`id`, chunk)} GROUP BY field_id, value) derived
    FULL JOIN (
      SELECT field_id, key, value, sha256(varbit_send(${storedBits})) AS digest, members FROM field_sets b
      WHERE chunk = ${chunk}::int AND (field_id < 0 OR field_id IN (SELECT id FROM declared_attributes))) stored
    USING (field_id, key, value)
    WHERE (derived.digest, derived.members) IS DISTINCT FROM (stored.digest, stored.members)) wrong`;
}

export function wrongFieldSlices(chunk: number): Sql {
  return sql`(
    WITH trusted AS MATERIALIZED (
      SELECT id % ${chunkSize} AS pos, attributes FROM customers
      WHERE ${inChunk(sql`id`, chunk)} AND ${isSettled(chunk)})
    SELECT FROM declared_attributes a JOIN field_chunks f ON f.field_id = a.id AND f.chunk = ${chunk}::int
    CROSS JOIN LATERAL (
      SELECT array_agg(pos) AS positions, array_agg(slice_code(value, scale)) AS codes,
        bit_or(abs(slice_code(value, scale))) AS digits
      FROM (SELECT pos, slice_value(attributes -> name, type, (SELECT time_zone())) AS value
            FROM trusted OFFSET 0) read
      WHERE value IS NOT NULL) coded
    CROSS JOIN generate_series(-3, 59) s
    WHERE type IN ('NUMBER', 'DATE') AND coalesce((SELECT bits_agg(pos, 1) FROM trusted) & (
        SELECT bits FROM field_slices WHERE (field_id, chunk, slice) = (a.id, f.chunk, s)), no_bits())
      <> (SELECT bits_agg(pos, 1) FROM (SELECT unnest(positions) AS pos, unnest(codes) AS code) pairs
          WHERE (s < 0 OR digits >> s & 1 = 1) AND is_in_slice(code, s))) wrong`;
}
