import type pg from "pg";
import { type Applying, applyRows, type Mirror } from "../transfer/load/apply.ts";
import type { Declarations } from "../values/convert.ts";
import { holdDeclarations, refuseNewDeclarations } from "./declared.ts";
import { followTags } from "./losses.ts";
import * as batch from "./mirror-batch.ts";
import type { SyncCounts } from "./report.ts";

export interface Mirrored extends SyncCounts {
  /** Trashed here, and so left in the trash. */
  inTrash: number;
}

export const nothingMirrored = (): Mirrored => ({
  ...{ created: 0, updated: 0, unchanged: 0 },
  ...{ trashed: 0, restored: 0, inTrash: 0 },
});

interface Mirroring {
  /** For the events. */
  source: string;
  /** By which the rows were converted. */
  readings: Declarations;
}

/** Carries out `sync_plan` through the loader. */
export async function mirrorRows(
  client: pg.Client,
  { source, readings }: Mirroring,
  applying: Applying,
): Promise<Mirrored> {
  const total = nothingMirrored();
  let latest = nothingMirrored();
  const lock = applying.dryRun ? [] : [holdDeclarations, batch.lockCustomers];
  const mirror: Mirror = {
    plan: [followTags, batch.takeRows, ...lock, batch.dropContested, batch.planLosses].join(";"),
    beforeWrite: batch.beforeWrite,
    afterWrite: batch.afterWrite,
    async describe() {
      if (!applying.dryRun) await refuseNewDeclarations(client, readings);
      latest = (await client.query(batch.countBatch)).rows[0];
      const { inTrash, ...counts } = latest;
      const changes = counts.created + counts.updated + counts.trashed + counts.restored;
      return changes > 0 ? { ...counts, source } : undefined;
    },
  };
  await client.query(batch.createTables);
  await applyRows(client, {
    ...applying,
    mirror,
    // Only here, since a batch may be tried more than once.
    onBatch(done) {
      for (const key of Object.keys(total) as (keyof Mirrored)[]) total[key] += latest[key];
      applying.onBatch(done);
    },
  });
  return total;
}
