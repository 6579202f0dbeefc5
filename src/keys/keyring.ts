import type pg from "pg";
import type { Database } from "../db/database.ts";
import { Refusal } from "../errors.ts";
import { hashKey } from "./keys.ts";
import type { Scope } from "./scopes.ts";

/** Past this age a copy is still used, while the next is fetched. */
const refreshAfterMs = 250;
/** Past this age a request waits for the next copy, and is refused if none comes. */
const usableMs = 1_000;
const queryTimeoutMs = 5_000;

export interface LiveKey {
  id: number;
  name: string;
  scope: Scope;
}

export interface Keyring {
  /** The live key with this secret, if there is one. */
  find(secret: string): Promise<LiveKey | undefined>;
  /** Whether a key was ever made, even if since revoked. */
  isLocked(): Promise<boolean>;
  /** Reads the keys now, and so proves that the database answers. */
  refresh(): Promise<void>;
  close(): Promise<void>;
}

// The outer join returns one row of nulls when there are keys and all are revoked.
const readKeys = {
  text: `/* live keys */
    SELECT id, name, scope, hash FROM (SELECT FROM api_keys LIMIT 1) ever
    LEFT JOIN api_keys ON revoked_at IS NULL`,
  query_timeout: queryTimeoutMs,
};

/**
 * A copy of the live keys, so that a request costs no round trip. It is read on a connection of
 * its own: behind slow searches in the pool it would go stale, and then everyone is refused.
 */
export function openKeyring(db: Database, onFailure: (error: unknown) => void): Keyring {
  let copy = { takenAt: -Infinity, locked: true, keys: new Map<string | null, LiveKey>() };
  let connection: pg.Client | undefined;
  let reading: Promise<void> | undefined;
  let failing = false;
  let closed = false;

  async function read(): Promise<void> {
    const reused = connection !== undefined;
    try {
      if (!connection) {
        connection = await db.connect({ session: false });
        // The driver's time limit alone would leave PostgreSQL waiting, if the table were locked.
        await connection.query(`SET statement_timeout = ${queryTimeoutMs}`);
      }
      const takenAt = performance.now();
      const { rows } = await connection.query<LiveKey & { hash: string | null }>(readKeys);
      const keys = new Map(rows.map(({ hash, ...key }) => [hash, key]));
      copy = { takenAt, locked: rows.length > 0, keys };
      failing = false;
    } catch (error) {
      void connection?.end();
      connection = undefined;
      // A connection that died while idle says nothing about the database as it is now.
      if (reused) return read();
      if (!failing) onFailure(error);
      failing = true;
      throw unavailable();
    }
  }

  function readOnce(): Promise<void> {
    reading ??= read().finally(() => {
      reading = undefined;
    });
    return reading;
  }

  async function copyNoOlderThan(ageMs: number) {
    const now = performance.now();
    while (!closed && copy.takenAt < now - ageMs) await readOnce();
    if (closed) throw unavailable();
    // A failure here surfaces when the copy runs out.
    if (copy.takenAt < now - refreshAfterMs) readOnce().catch(() => {});
    return copy;
  }

  return {
    async find(secret) {
      const hash = hashKey(secret);
      // A miss looks again, so that a key works the moment it is made.
      return (
        (await copyNoOlderThan(usableMs)).keys.get(hash) ??
        (await copyNoOlderThan(0)).keys.get(hash)
      );
    },
    isLocked: async () => (await copyNoOlderThan(usableMs)).locked,
    refresh: async () => void (await copyNoOlderThan(0)),
    async close() {
      closed = true;
      await reading?.catch(() => {});
      await connection?.end();
    },
  };
}

function unavailable(): Refusal {
  return new Refusal("UNAVAILABLE", "The database is out of reach. Try again shortly.");
}
