import { setTimeout as sleep } from "node:timers/promises";
import type pg from "pg";
import { connect } from "../client.ts";
import { lockSpaces } from "../locks.ts";
import { locateBinaries, runBinary } from "./binaries.ts";
import { type Folder, recordedPid } from "./folder.ts";

// Each command holds this advisory lock, shared, on a connection of its own. PostgreSQL thus knows
// who is using it, and forgets a command that is killed.
const keys = `${lockSpaces.embeddedLease}, 0`;
const stopMs = 120_000;

/** Fails with a lost connection if the server is being stopped, since the stopper has the lock. */
export async function takeLease(url: string): Promise<pg.Client> {
  const lease = await connect(url);
  try {
    await lease.query(`SET idle_session_timeout = 0; SELECT pg_advisory_lock_shared(${keys})`);
    return lease;
  } catch (error) {
    await lease.end();
    throw error;
  }
}

/** Ends the lease. If it was the last, stops the server and waits until its files are at rest. */
export async function endLease(lease: pg.Client, folder: Folder): Promise<void> {
  try {
    // Letting go comes first, or two commands that end together would each leave it to the other.
    await lease.query(`SELECT pg_advisory_unlock_shared(${keys})`);
    const { rows } = await lease.query(`SELECT pg_try_advisory_lock(${keys}) AS last`);
    if (rows[0].last) await stop(lease, folder);
  } finally {
    await lease.end();
  }
}

async function stop(lease: pg.Client, folder: Folder): Promise<void> {
  const pid = await recordedPid(folder);
  if (pid === undefined) return;
  if (process.platform === "win32") {
    await runBinary(await locateBinaries(undefined), "pg_ctl", ["stop"], { data: folder.data });
    return;
  }
  // The server signals itself: in another container, its process id would mean another process.
  // The shutdown may well cut off the reply.
  await lease.query(`COPY (SELECT WHERE false) TO PROGRAM 'kill -INT ${pid}'`).catch(() => {});
  const deadline = Date.now() + stopMs;
  while ((await recordedPid(folder)) === pid && Date.now() < deadline) await sleep(20);
}
