import type { Queryable } from "../../db/sql.ts";

const prunedAtOnce = 200;

/** Forgets a batch of the changes made over `days` ago. Returns whether there may be more. */
export async function pruneChanges(db: Queryable, days: number): Promise<boolean> {
  const pruned = await db.$executeRaw`/* prune tag changes */
    DELETE FROM tag_changes WHERE id = ANY (ARRAY(
      SELECT id FROM tag_changes WHERE occurred_at < now() - ${days}::float8 * interval '24 hours'
      ORDER BY occurred_at LIMIT ${prunedAtOnce}::int FOR UPDATE SKIP LOCKED))`;
  return pruned === prunedAtOnce;
}
