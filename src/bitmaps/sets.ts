import { raw, type Sql, sql } from "../db/sql.ts";

/** Customer n is bit `n % chunkSize` of chunk `n / chunkSize`. The migrations fix this. */
export const chunkSize = raw("32000");

/** An eighth of a chunk: the width of `piece_agg`. */
const pieceSize = raw("4000");

/** At least the number of customers, usually close to it, and never zero. */
export const population = sql`(SELECT greatest(count(*), 1) * ${chunkSize} FROM bitmap_chunks)`;

/** The sets that are not tags. */
export const sets = {
  everyone: raw("-1"),
  trashed: raw("-2"),
  tagged: raw("-3"),
  retimed: raw("-4"),
};

/** The bitmap in the row `tag_bitmaps b`. */
export const storedBits = sql`bitmap_bits(b.raw, b.packed, b.listed)`;

/** One set's bitmap for a chunk: null if it has no member there. */
export function bitmapOf(set: Sql, chunk: Sql): Sql {
  return sql`(SELECT ${storedBits} FROM tag_bitmaps b WHERE b.set_id = ${set} AND b.chunk = ${chunk})`;
}

/** The ids in the rows of `(chunk, bits)` that `source` names, in the order of those rows. */
export function idsIn(source: Sql): Sql {
  return sql`SELECT chunk * ${chunkSize} + unnest(bit_positions(bits)) AS id FROM ${source}`;
}

/** The rows of `customers` in those bitmaps. OFFSET 0 keeps any other index from being used. */
export function rowsIn(source: Sql): Sql {
  return sql`(SELECT * FROM customers WHERE id = ANY (ARRAY(${idsIn(source)})) OFFSET 0)`;
}

/** The ids in one chunk's bitmap, as an array. */
export function idsOfChunk(chunk: Sql, bits: Sql): Sql {
  return sql`ARRAY(SELECT ${chunk} * ${chunkSize} + unnest(bit_positions(${bits})))`;
}

/** A SELECT of `(chunk, bits)` from a SELECT of `id`. */
export function asBitmaps(ids: Sql): Sql {
  return sql`SELECT piece / 8 AS chunk, bit_or(bits::bit(${chunkSize}) >> piece % 8 * ${pieceSize}) AS bits
    FROM (SELECT id / ${pieceSize} AS piece, piece_agg(id % ${pieceSize}, 1) AS bits
          FROM (${ids}) ids GROUP BY 1) pieces GROUP BY 1`;
}

/** The ids of the tags with these names, which are hidden from the planner as `opaque` says. */
export function tagIds(names: readonly string[]): Sql {
  return sql`ARRAY(SELECT id FROM tags WHERE key = ANY (ARRAY(SELECT name_key(unnest((SELECT ${names}::text[]))))))`;
}

/**
 * A number that the planner cannot see. A plan made for the values would be no better than the
 * prepared one, and PostgreSQL would keep making them if it thought otherwise.
 */
export function opaque(value: number): Sql {
  return sql`(SELECT ${value}::int)`;
}

export function inChunk(id: Sql, chunk: number): Sql {
  return sql`${id} BETWEEN ${chunk}::bigint * ${chunkSize} AND (${chunk}::bigint + 1) * ${chunkSize} - 1`;
}

/** Whether the slices can be trusted for the customer `id` of this chunk. */
export function isSettled(chunk: number): Sql {
  const stale = bitmapOf(sets.retimed, sql`${chunk}::int`);
  return sql`get_bit((SELECT coalesce(${stale} | no_bits(), no_bits())), id % ${chunkSize}) = 0`;
}
