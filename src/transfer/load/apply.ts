import type pg from "pg";
import { databaseFailure, lostRace } from "../../db/failures.ts";
import { lockBulkSql } from "../../db/locks.ts";
import { eventStatement } from "../../events/record.ts";
import * as batch from "./batch.ts";
import { type Rejections, reject } from "./rejections.ts";

export interface Applying {
  actor: string | null;
  dryRun: boolean;
  rejections: Rejections;
  onBatch(customersDone: number): void;
  mirror?: Mirror;
}

/**
 * A sync's part in each batch, as SQL. Its rows are the customers that `import_members` names,
 * whatever their keys, so it is for `plan` to say which are contested.
 */
export interface Mirror {
  /** Revises `import_batch`, before its tags are looked up. */
  plan: string;
  beforeWrite: string;
  afterWrite: string;
  /** The data of the batch's event, if it changes anything. */
  describe(): Promise<object | undefined>;
}

export interface Applied {
  created: number;
  updated: number;
  unchanged: number;
  trashed: number;
  /** The first few. */
  trashedLines: number[];
}

const batchSize = 10_000;
const attempts = 12;
const uniqueViolation = "23505";

/** Writes the matched rows, each customer whole, in transactions that commit one by one. */
export async function applyRows(client: pg.Client, applying: Applying): Promise<Applied> {
  await client.query(batch.createBatchTables);
  const total: Applied = { created: 0, updated: 0, unchanged: 0, trashed: 0, trashedLines: [] };
  let taggings = 0;
  for (let after = 0; ; ) {
    const counts = await applyBatch(client, after, applying);
    if (counts.lastLine === null) break;
    after = counts.lastLine;
    taggings += counts.taggings;
    total.created += counts.created;
    total.updated += counts.updated;
    total.unchanged += counts.unchanged;
    total.trashed += counts.trashedLines.length;
    total.trashedLines = [...total.trashedLines, ...counts.trashedLines].slice(0, 20);
    const reason = "During the import, another writer changed who has this e-mail or external id.";
    const contested = counts.contestedLines.map((line) => ({ line, reason }));
    reject(applying.rejections, contested);
    applying.onBatch(total.created + total.updated + total.unchanged);
  }
  if (!applying.dryRun)
    await vacuum(client, { customers: total.created + total.updated, taggings });
  return total;
}

async function applyBatch(client: pg.Client, after: number, { actor, dryRun, mirror }: Applying) {
  for (let attempt = 1; ; attempt++) {
    try {
      // A foreign key's check keeps its plan, and one made while a table was small reads all of it.
      await client.query("DISCARD PLANS; BEGIN");
      if (!dryRun) await client.query(lockBulkSql);
      // A smaller batch is less likely to meet the other writer again.
      const size = Math.ceil(batchSize / 3 ** (attempt - 1));
      await client.query(batch.planBatch, [after, size, !dryRun, Boolean(mirror)]);
      if (mirror) await client.query(mirror.plan);
      if (!dryRun) await client.query(batch.createTags);
      await client.query(batch.planTaggings);
      const counts = (await client.query(batch.countBatch)).rows[0] as batch.BatchCounts;
      const { created, updated, unchanged } = counts;
      const writes = created + updated > 0;
      const data = mirror ? await mirror.describe() : writes && { created, updated, unchanged };
      if (!dryRun) {
        if (mirror) await client.query(mirror.beforeWrite);
        if (writes) await client.query(batch.writeBatch);
        if (mirror) await client.query(mirror.afterWrite);
        const event = data && eventStatement({ type: "customers.imported", actor, data });
        if (event) await client.query(event.text, event.values);
        await client.query(batch.noteTaggings);
      }
      await client.query("COMMIT");
      return counts;
    } catch (error) {
      const raced = lostRace(error) || databaseFailure(error).code === uniqueViolation;
      if (!raced || attempt === attempts) throw error;
      await client.query("ROLLBACK");
    }
  }
}

/** Searches need fresh statistics and the visibility map now, not when autovacuum comes round. */
async function vacuum(client: pg.Client, written: { customers: number; taggings: number }) {
  const { rows } = await client.query<{ name: string }>(
    `/* tables much changed */
     SELECT name FROM (VALUES ('customers', $1::bigint), ('customer_tags', $2)) written (name, count)
     JOIN pg_class ON oid = name::regclass WHERE count > 1000 + reltuples * 0.02`,
    [written.customers, written.taggings],
  );
  if (rows.length === 0) return;
  const small = "tags, tag_bitmaps, time_bitmaps, tag_totals, bitmap_chunks";
  // Truncating empty pages would lock readers out.
  await client.query(`VACUUM (ANALYZE, TRUNCATE off) ${rows.map(({ name }) => name)}, ${small}`);
}
