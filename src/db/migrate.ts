import { createHash, randomUUID } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import type pg from "pg";
import { Refusal } from "../errors.ts";
import { connect } from "./client.ts";
import { lockSpaces } from "./locks.ts";

const folder = new URL("../../prisma/migrations/", import.meta.url);

// The ledger that `prisma migrate` keeps, so that its commands agree with ours.
const createLedger = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL, finished_at timestamptz,
  migration_name varchar(255) NOT NULL, logs text, rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(), applied_steps_count integer NOT NULL DEFAULT 0)`;

/** The names of this version's migrations, oldest first. */
export async function listMigrations(): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  return entries.flatMap((entry) => (entry.isDirectory() ? [entry.name] : [])).sort();
}

/** Applies the missing migrations, all or none, and returns their names. */
export async function migrate(url: string): Promise<string[]> {
  const client = await connect(url);
  try {
    await checkServer(client);
    await client.query("BEGIN");
    const applied = await applyMigrations(client, await listMigrations());
    await client.query("COMMIT");
    return applied;
  } finally {
    await client.end();
  }
}

/** Brings the database up to `names`, inside the caller's transaction. */
export async function applyMigrations(client: pg.Client, names: string[]): Promise<string[]> {
  await client.query("SELECT pg_advisory_xact_lock($1, 0)", [lockSpaces.migration]);
  await client.query(createLedger);
  const ledger = await client.query<{ name: string }>(
    `SELECT migration_name AS name FROM _prisma_migrations
     WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL`,
  );
  const done = ledger.rows.map((row) => row.name);
  const unknown = done.find((name) => !names.includes(name));
  if (unknown) {
    throw new Refusal(
      "UNAVAILABLE",
      `The database has the migration ${unknown}, which this version does not know. ` +
        "Upgrade tagsieve, or give it a database of its own.",
    );
  }

  const missing = names.filter((name) => !done.includes(name));
  for (const name of missing) {
    const script = await readFile(new URL(`${name}/migration.sql`, folder), "utf8");
    await client.query(script);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, clock_timestamp(), 1)`,
      [randomUUID(), createHash("sha256").update(script).digest("hex"), name],
    );
  }
  return missing;
}

async function checkServer(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ version: number; encoding: string; icu: boolean }>(
    `SELECT current_setting('server_version_num')::int / 10000 AS version,
            current_setting('server_encoding') AS encoding,
            EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu') AS icu`,
  );
  for (const { version, encoding, icu } of rows) {
    const lack =
      (version < 15 && `PostgreSQL 15 or later, but the server is ${version}`) ||
      (encoding !== "UTF8" && `a UTF8 database, but this one is ${encoding}`) ||
      (!icu && "a PostgreSQL built with ICU, but this server has none");
    if (lack) throw new Refusal("UNAVAILABLE", `tagsieve needs ${lack}.`);
  }
}
