import { setTimeout as sleep } from "node:timers/promises";
import type pg from "pg";
import type { Database } from "../db/database.ts";

/** Runs `work` on a connection of its own, which ends when `work` does or `signal` aborts. */
export async function withConnection<T>(
  db: Database,
  signal: AbortSignal | undefined,
  work: (client: pg.Client) => Promise<T>,
  { session = true } = {},
): Promise<T> {
  const client = await db.connect({ session });
  const end = () => client.end().catch(() => {});
  signal?.addEventListener("abort", end);
  try {
    signal?.throwIfAborted();
    // Or a statement runs on, locks and all, after its client has gone. Windows lacks the setting.
    await client.query("SET client_connection_check_interval = '1s'").catch(() => {});
    await client.query("SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0");
    // A batch of staged rows is read several times over, and takes more than the default 8 MB.
    if (session) await client.query("SET temp_buffers = '64MB'");
    return await work(client);
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener("abort", end);
    await end();
  }
}

/**
 * Waits for a lock that a load may hold, by repeating `tryLock` until it gives a row. A statement
 * that waited would hold a snapshot, for which that load's index build would wait in turn.
 */
export async function untilLocked(client: pg.Client, tryLock: string, values: unknown[] = []) {
  while (!(await client.query(tryLock, values)).rowCount) await sleep(100);
}
