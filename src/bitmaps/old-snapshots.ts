import type { Database } from "../db/database.ts";
import { type Queryable, queryOne, sql } from "../db/sql.ts";

// While a snapshot stays open anywhere, PostgreSQL keeps every version of every bitmap written since.

export interface Bloat {
  /** For how many transactions the oldest snapshot has been open. */
  snapshotAge: number;
  bitmapBytes: number;
}

export function readBloat(db: Queryable): Promise<Bloat> {
  return queryOne(
    db,
    sql`/* bloat */
      SELECT snapshot_age() AS "snapshotAge", sum(pg_total_relation_size(name))::float8 AS "bitmapBytes"
      FROM unnest('{tag_bitmaps,time_bitmaps,field_sets,field_slices,bitmap_chunks,tag_totals}'::regclass[]) name`,
  );
}

/** Once the snapshot is gone, rewrites one chunk's patched sets. Returns whether there may be more. */
export async function unpatchBitmaps(db: Database): Promise<boolean> {
  const statement = sql`SELECT unpatch_bitmaps() AS found`;
  return (await db.write((tx) => queryOne<{ found: boolean }>(tx, statement))).found;
}
