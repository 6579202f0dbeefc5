import { bitmapOf, chunkSize, idsIn, sets, storedBits } from "../bitmaps/sets.ts";
import { type Sql, sql } from "../db/sql.ts";

/** The rows `field_sets b` of those who have a value for the attribute, trashed or not. */
export const holderSets = (name: Sql) =>
  sql`field_sets b WHERE b.field_id = -1 AND b.key = index_key('attributes.' || ${name})`;

const trash = bitmapOf(sets.trashed, sql`outside.chunk`);

/** `bits` without the chunk's trashed customers. */
export const untrashed = (bits: Sql, chunk: Sql) =>
  sql`(SELECT bits_except(${bits}, ${trash}) FROM (SELECT ${chunk} AS chunk) outside)`;

const chunksWithTrash = sql`ARRAY(SELECT chunk FROM tag_bitmaps WHERE set_id = ${sets.trashed})`;

/** How many of the set `b` are outside the trash. Its bitmap is read only where there is trash. */
export const liveMembers = sql`CASE WHEN b.chunk = ANY (${chunksWithTrash})
  THEN bit_count(${untrashed(storedBits, sql`b.chunk`)}) ELSE b.members END`;

/** A condition on `customers`: has a value for the attribute, and is in the chunk. */
export function holdsInChunk(name: string, chunk: number): Sql {
  const held = sql`(SELECT chunk, ${storedBits} AS bits
    FROM ${holderSets(sql`${name}::text`)} AND chunk = ${chunk}::int) held`;
  return sql`id = ANY (ARRAY(${idsIn(held)}))`;
}

/**
 * The attribute's values, as `value`, of about this share of its holders outside the trash. They
 * are taken in runs of eight, which lie together on disk, and are the same ones each time.
 */
export function sampledValues(name: string, share: number): Sql {
  const runs = sql`(SELECT bits_agg((hashint8(b.chunk * 4000::bigint + run) & 2147483647) % 4000 * 8 + pos, 1)
    FROM generate_series(1, ${Math.ceil(share * 4000)}::int) run, generate_series(0, 7) pos)`;
  const bits = share < 1 ? sql`${storedBits} & ${runs}` : storedBits;
  const held = sql`(SELECT chunk, ${untrashed(bits, sql`b.chunk`)} AS bits
    FROM ${holderSets(sql`${name}::text`)}) held`;
  return sql`SELECT attributes -> ${name}::text AS value FROM customers
    WHERE id = ANY (ARRAY(${idsIn(held)}))`;
}

/** The chunks, from that of the customer `from`, in which anyone has a value for the attribute. */
export const holderChunks = (name: string, from: number) =>
  sql`SELECT chunk::int FROM ${holderSets(sql`${name}::text`)}
    AND chunk >= ${from}::int / ${chunkSize} ORDER BY chunk`;

/** A value as JSON text. One too long to be a number, a date or a boolean is cut short. */
export const shortJson = (value: Sql) => sql`CASE WHEN length(${value}::text) <= 1100 THEN ${value}
  ELSE to_jsonb(left(${value} #>> '{}', 80) || '…') END::text`;
