import { type Queryable, sql } from "./sql.ts";

// Writers avoid deadlocks by taking locks in one order, each held until the transaction ends:
//   1. lockBulk, if the change spans customers or touches segments
//   2. lockTagNames
//   3. customers' rows
//   4. bitmap chunks, ascending, which the triggers see to
// Plain SQL may follow no such order, so `Database.write` also retries.

/**
 * The first key of each advisory lock. The numbers are arbitrary, but shared by all versions.
 * The migrations take 74680 and 74681, for the change log and for waiting jobs.
 */
export const lockSpaces = {
  embeddedLease: 74_600,
  migration: 74_670,
  bulk: 74_671,
  tagName: 74_672,
  import: 74_673,
  queueSchema: 74_682,
  webhooks: 74_683,
} as const;

/** Takes `lockBulk` on a connection that is not Prisma's. */
export const lockBulkSql = `SELECT pg_advisory_xact_lock(${lockSpaces.bulk}, 0)`;

/** One bulk change at a time: each visits the chunks more than once, so two could cross. */
export async function lockBulk(tx: Queryable): Promise<void> {
  await tx.$executeRawUnsafe(lockBulkSql);
}

/**
 * A change to one customer shares its tags; a change to a whole tag has it exclusively.
 * These are advisory locks because those queue fairly, where a row's FOR UPDATE can starve behind
 * overlapping sharers, and because they also cover a tag that is not there yet. Names share 512
 * locks, which keeps within PostgreSQL's lock table.
 */
export async function lockTagNames(
  tx: Queryable,
  names: readonly string[],
  mode: "shared" | "exclusive",
): Promise<void> {
  if (names.length === 0) return;
  const lock = mode === "shared" ? sql`pg_advisory_xact_lock_shared` : sql`pg_advisory_xact_lock`;
  await tx.$executeRaw`/* lock tag names */
    SELECT ${lock}(${lockSpaces.tagName}::int, stripe)
    FROM (SELECT DISTINCT hashtext(name_key(name)) & 511 AS stripe
          FROM unnest(${names}::text[]) name ORDER BY 1) stripes`;
}
