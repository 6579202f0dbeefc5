import type { Queryable } from "../../db/sql.ts";

/**
 * Held by whoever changes a watch or its members. Readers, and so writers of customers and backups,
 * pass. It is a table's lock, since asking for an advisory one would fix the snapshot too early.
 */
export async function lockWatches(tx: Queryable): Promise<void> {
  await tx.$executeRaw`LOCK TABLE segment_watches IN EXCLUSIVE MODE`;
}
