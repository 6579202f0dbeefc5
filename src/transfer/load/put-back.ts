import { setTimeout as sleep } from "node:timers/promises";
import type pg from "pg";
import type { Database } from "../../db/database.ts";
import { databaseFailure } from "../../db/failures.ts";
import { type Postponable, restoration, vacuumFilled } from "../../db/fill.ts";
import { lockSpaces } from "../../db/locks.ts";
import { withConnection } from "../connection.ts";
import { indexBuilder } from "./build-index.ts";
import { betweenOthers, filledTables, ownsTables } from "./set-aside.ts";

const listAside = `/* what is set aside */
  SELECT kind, name, table_name AS table, definition FROM set_aside WHERE ${ownsTables}
  ORDER BY definition LIKE '%USING gin%', name`;

/**
 * Makes again all that `set_aside` lists, beside readers and writers. The caller has the turn.
 * Every step can be repeated, and the list is cleared last, so it may be killed anywhere.
 */
export async function putBack(db: Database, client: pg.Client): Promise<void> {
  const { rows: parts } = await client.query<Postponable>(listAside);
  if (parts.length === 0) return;
  for (const key of parts.filter(({ kind }) => kind === "key")) await putKeyBack(client, key);
  const build = indexBuilder(db, client);
  for (const index of parts.filter(({ kind }) => kind === "index")) await build(index);
  await vacuumFilled(client, filledTables);
  // If a long read is in the way, the stand-ins do no harm until the next command.
  await betweenOthers(client, 5, async () => {
    await client.query("SELECT drop_stand_ins(); DELETE FROM set_aside");
  });
}

/** In two steps, since checking the stored rows holds nobody up once the key is there. */
async function putKeyBack(client: pg.Client, key: Postponable): Promise<void> {
  const { rowCount } = await client.query(
    "SELECT FROM pg_constraint WHERE conrelid = $1::regclass AND conname = $2",
    [key.table, key.name],
  );
  if (!rowCount) {
    await betweenOthers(client, Infinity, async () => {
      await client.query(`${restoration(key)} NOT VALID`);
    });
  }
  await client.query(`ALTER TABLE ${key.table} VALIDATE CONSTRAINT ${key.name}`).catch((error) => {
    // Only a write that passed all triggers by leaves such a row. The key holds for any other.
    if (databaseFailure(error).code !== "23503") throw error;
  });
}

async function tryTurn(client: pg.Client): Promise<boolean> {
  const tryLock = `SELECT WHERE pg_try_advisory_lock(${lockSpaces.import}, lock_key())`;
  return (await client.query(tryLock)).rowCount === 1;
}

/**
 * Waits until no other load is running, and keeps the turn until the connection ends: two at once
 * would each create the customers without keys.
 */
export async function takeTurn(db: Database, client: pg.Client): Promise<void> {
  // A statement that waited would hold a snapshot, for which the other's index build waits in turn.
  while (!(await tryTurn(client))) await sleep(100);
  await putBack(db, client);
}

/** Puts back what a load that was killed had set aside, unless someone is at it already. */
export async function finishInterruptedLoad(
  db: Database,
  { signal, onStart }: { signal?: AbortSignal; onStart?: () => void } = {},
): Promise<void> {
  if ((await db.primary.$queryRawUnsafe<unknown[]>(listAside)).length === 0) return;
  await withConnection(db, signal, async (client) => {
    if (!(await tryTurn(client))) return;
    onStart?.();
    await putBack(db, client);
  });
}
