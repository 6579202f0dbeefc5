import { statfs } from "node:fs/promises";
import { totalmem } from "node:os";
import type { Address } from "./address.ts";

const megabyte = 1024 * 1024;

/** The text of postgresql.conf, sized for millions of customers on this machine. */
export async function configuration(address: Address): Promise<string> {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity) / megabyte;
  const share = (divisor: number, least: number, most: number) =>
    `${Math.round(Math.min(Math.max(memory / divisor, least), most))}MB`;

  const settings = {
    ...address.settings,
    max_connections: 200,
    shared_buffers: share(8, 128, 2048),
    effective_cache_size: share(2, 128, 65_536),
    maintenance_work_mem: share(32, 64, 1024),
    // An import would otherwise force a checkpoint, and so rewrite whole pages, every few seconds.
    max_wal_size: "4GB",
    checkpoint_timeout: "15min",
    // Index-only scans need a fresh visibility map, and the bitmaps' rows are rewritten often.
    autovacuum_naptime: "10s",
    autovacuum_vacuum_cost_limit: 2000,
    fsync: "on",
    timezone: "UTC",
    log_timezone: "UTC",
    // "log" ranks above "error", whose messages quote customers' data.
    log_min_messages: "log",
    log_min_error_statement: "panic",
    log_error_verbosity: "terse",
    log_checkpoints: "off",
    ...(process.platform === "linux" && {
      // A killed command's statement stops, and frees its locks, instead of running to its end.
      client_connection_check_interval: "1s",
      dynamic_shared_memory_type: (await hasRoomyShm()) ? "posix" : "mmap",
    }),
  };
  return [
    "# tagsieve writes this file at every start. Settings made with ALTER SYSTEM override it.",
    ...Object.entries(settings).map(([name, value]) => `${name} = '${value}'`),
    "",
  ].join("\n");
}

/** A container's /dev/shm has 64 MB, which one parallel query can fill. */
function hasRoomyShm(): Promise<boolean> {
  return statfs("/dev/shm").then(
    ({ blocks, bsize }) => blocks * bsize >= 512 * megabyte,
    () => false,
  );
}
