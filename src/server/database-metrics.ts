import { setTimeout as sleep } from "node:timers/promises";
import { Gauge, type Registry } from "prom-client";
import { type Bloat, readBloat } from "../bitmaps/old-snapshots.ts";
import type { Database } from "../db/database.ts";

/** A scrape matters most when the database does not answer, so it then goes without these. */
const patienceMs = 1_000;

export function addDatabaseMetrics(registry: Registry, db: Database): void {
  const registers = [registry];
  let reading: Promise<Bloat | undefined> | undefined;
  function read(): Promise<Bloat | undefined> {
    reading ??= readBloat(db.primary)
      .catch(() => undefined)
      .finally(() => {
        reading = undefined;
      });
    return Promise.race([reading, sleep(patienceMs, undefined, { ref: false })]);
  }
  const gauge = (name: string, help: string, field: keyof Bloat) =>
    new Gauge({
      name,
      help,
      registers,
      async collect() {
        const bloat = await read();
        if (bloat) this.set(bloat[field]);
        else this.remove();
      },
    });

  gauge(
    "tagsieve_oldest_snapshot_transactions",
    "Transactions begun since the oldest open snapshot, whose dead rows cannot be cleared.",
    "snapshotAge",
  );
  gauge("tagsieve_bitmap_bytes", "The bitmaps' size on disk, with dead rows.", "bitmapBytes");
  new Gauge({
    name: "tagsieve_writes_behind_bulk",
    help: "Writes that are waiting for a bulk change to end.",
    registers,
    collect() {
      this.set(db.writesBehindBulk());
    },
  });
}
