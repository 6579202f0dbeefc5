import type { Command } from "commander";
import { type Database, openDatabase } from "../db/database.ts";
import { migrate } from "../db/migrate.ts";
import { Refusal } from "../errors.ts";

export interface OpenOptions {
  /** Use the demo's own folder, unless a database was named. */
  demo?: boolean;
  replicaUrls?: readonly string[];
  poolSize?: number;
}

/** Runs `work` on the migrated database that the command line or the environment names. */
export async function withDatabase<T>(
  _command: Command,
  work: (db: Database, place: { named: boolean }) => Promise<T>,
  options: OpenOptions = {},
): Promise<T> {
  const url = process.env.DATABASE_URL;
  if (!url) throw new Refusal("INVALID", "Set DATABASE_URL.");
  await migrate(url);
  const db = openDatabase({ url, ...options });
  try {
    return await work(db, { named: true });
  } finally {
    await db.close();
  }
}
