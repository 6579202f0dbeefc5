import type { Writable } from "node:stream";
import copy from "pg-copy-streams";
import { connect } from "../db/client.ts";
import { appliedMigrations } from "../db/migrate.ts";
import { writeArchive } from "./archive.ts";
import {
  copySettings,
  copyTarget,
  findTables,
  type Manifest,
  quotedNames,
  type RowCounts,
  type Table,
} from "./manifest.ts";

export interface BackupResult {
  rows: RowCounts;
  /** Tables in the database that are not tagsieve's. */
  leftOut: string[];
}

/** Writes one snapshot of a migrated database to `output`, and holds up no reader or writer. */
export async function backUp(url: string, output: Writable): Promise<BackupResult> {
  const client = await connect(url);
  try {
    await client.query(copySettings);
    // Locked before the snapshot is taken, since a TRUNCATE would show through it.
    const locked = quotedNames((await findTables(client)).own).join(", ");
    await client.query(
      `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; LOCK TABLE ${locked} IN ACCESS SHARE MODE`,
    );
    const { own, foreign } = await findTables(client);
    const manifest: Manifest = {
      takenAt: new Date().toISOString(),
      migrations: await appliedMigrations(client),
      tables: own,
    };

    const rows: RowCounts = {};
    async function* rowsOf(table: Table): AsyncIterable<Buffer> {
      const stream = client.query(copy.to(`COPY ${copyTarget(table)} TO STDOUT`));
      yield* stream;
      rows[table.name] = stream.rowCount;
    }
    await writeArchive([[Buffer.from(JSON.stringify(manifest))], ...own.map(rowsOf)], output);
    return { rows, leftOut: foreign };
  } finally {
    await client.end();
  }
}
