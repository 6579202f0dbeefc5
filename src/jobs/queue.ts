import pg from "pg";
import { connectionConfig } from "../db/client.ts";
import type { Database } from "../db/database.ts";
import { lockSpaces } from "../db/locks.ts";
import { type Queryable, raw, type Sql, sql } from "../db/sql.ts";

// graphile-worker decides which job runs when, and where. Its rows hold only the id of a row in
// `jobs`, from which they can all be made again.

/** Not the library's default, so that it cannot meet an application's own queue. */
export const queueSchema = "tagsieve_queue";
export const taskName = "tagging";

/** A running job that has shown no sign of life for this long has lost its worker. */
const silenceAllowed = sql`interval '25 seconds'`;
const queue = raw(queueSchema);

/** For the library, which listens on one connection and works on the other. */
export function createQueuePool(url: string): pg.Pool {
  const pool = new pg.Pool({ ...connectionConfig(url), max: 2 });
  // A lost connection also fails its next query, where it is handled.
  const ignore = () => {};
  return pool.on("error", ignore).on("connect", (client) => client.on("error", ignore));
}

const installed = new WeakMap<Database, Promise<void>>();

/** Creates or upgrades the queue's schema, when this process first needs it. */
export function ensureQueue(db: Database): Promise<void> {
  const installing =
    installed.get(db) ??
    install(db.url).catch((error: unknown) => {
      installed.delete(db);
      throw error;
    });
  installed.set(db, installing);
  return installing;
}

async function install(url: string): Promise<void> {
  const { runMigrations, Logger } = await import("graphile-worker");
  const pgPool = createQueuePool(url);
  let guard: pg.PoolClient | undefined;
  try {
    // One process at a time: the library's own guard gives up after two clashes.
    guard = await pgPool.connect();
    await guard.query(`BEGIN; SELECT pg_advisory_xact_lock(${lockSpaces.queueSchema}, 0)`);
    await runMigrations({ pgPool, schema: queueSchema, logger: new Logger(() => () => {}) });
    await guard.query("COMMIT");
  } finally {
    guard?.release(true);
    await pgPool.end();
  }
}

/** Puts the rows of `jobs j` that meet the condition on the queue, where the lowest runs first. */
export async function enqueue(tx: Queryable, which: Sql): Promise<void> {
  await tx.$executeRaw`/* enqueue jobs */
    SELECT ${queue}.add_job(${taskName}::text, json_build_object('id', j.id), run_at => j.run_at,
      job_key => j.id::text, priority => -j.priority)
    FROM jobs j WHERE ${which}`;
}

/**
 * Makes the queue agree with `jobs` again, after a worker was killed or a backup restored. Left to
 * itself, the library would honour a dead worker's lock for four hours.
 */
export async function mendQueue(db: Queryable): Promise<void> {
  await db.$executeRaw`/* take back silent jobs */
    UPDATE jobs SET status = 'WAITING'
    WHERE finished_at IS NULL AND status = 'RUNNING' AND heartbeat_at < now() - ${silenceAllowed}`;
  await db.$executeRaw`/* unlock jobs that are not running */
    SELECT ${queue}.force_unlock_workers(array_agg(q.locked_by)) FROM ${queue}.jobs q
    WHERE q.locked_at < now() - ${silenceAllowed}
      AND NOT EXISTS (SELECT FROM jobs j WHERE j.id = q.key::int AND j.status = 'RUNNING')
    HAVING count(*) > 0`;
  await enqueue(
    db,
    sql`j.finished_at IS NULL AND j.status = 'WAITING' AND NOT EXISTS (
      SELECT FROM ${queue}.jobs q
      WHERE q.key = j.id::text AND (q.attempts < q.max_attempts OR q.locked_at IS NOT NULL))`,
  );
}
