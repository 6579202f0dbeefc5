import type { Database } from "../../db/database.ts";
import type { Queryable } from "../../db/sql.ts";
import { segment } from "../../filter/tree.ts";
import { resolveFilters } from "../../search/resolve.ts";
import { tick, tickingAmong } from "./clock.ts";
import { lockWatches } from "./lock.ts";
import { allChunks, settleChunks, settleCustomers } from "./members.ts";
import { type Doubt, isLookDue, takeNotes } from "./notes.ts";
import { readWatches, storeStale, type Watch } from "./watches.ts";

/** How many customers one look asks about singly. The chunks of any more are worked out whole. */
const mostCustomers = 1_000;
/** After this long on whole chunks, a look commits, so that small changes do not wait behind them. */
const chunksForMs = 400;

export interface LookOptions {
  /** How often relative times are moved on. */
  tickMs: number;
}

/**
 * Brings the watched segments up to date, as one transaction on one snapshot: so it happens wholly
 * or not at all, and any number of processes may try. Says whether work is known to be left.
 */
export async function look(db: Database, options: LookOptions): Promise<{ more: boolean }> {
  if (!(await isLookDue(db.primary))) return { more: false };
  return db.write(async (tx) => {
    await tx.$executeRaw`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ`;
    // This frees the lock if this machine vanishes without closing the connection.
    await tx.$executeRaw`SET LOCAL idle_in_transaction_session_timeout = '30s'`;
    await lockWatches(tx);
    return { more: await settle(tx, options) };
  });
}

async function settle(tx: Queryable, { tickMs }: LookOptions): Promise<boolean> {
  const watches = await readWatches(tx);
  const noted = await takeNotes(tx, watches);
  const ticking = tickingAmong(watches);
  const concerned = new Set([
    ...noted.flatMap((doubt) => doubt.watches),
    ...ticking,
    ...watches.filter(({ stale }) => stale.length > 0),
  ]);
  if (concerned.size === 0) return false;
  const resolution = await resolveFilters(
    tx,
    [...concerned].map(({ name }) => segment(name)),
  );

  const doubts = [...noted, ...(await tick(tx, resolution, ticking, tickMs))];
  const { customers, chunks } = await divide(tx, watches, doubts);
  await settleCustomers(tx, resolution, customers);

  const deadline = performance.now() + chunksForMs;
  const stale: [Watch, number[]][] = [];
  for (const watch of watches) {
    const due = [...(chunks.get(watch) ?? [])].sort((one, other) => one - other);
    if (due.length === 0) continue;
    const isInTime = performance.now() < deadline;
    if (isInTime) await settleChunks(tx, resolution, watch, { chunks: due });
    stale.push([watch, isInTime ? [] : due]);
  }
  await storeStale(tx, stale);
  return stale.some(([, left]) => left.length > 0);
}

/** For each watch, the customers to ask about singly and the chunks to work out whole. */
async function divide(tx: Queryable, watches: readonly Watch[], doubts: readonly Doubt[]) {
  const customers = new Map<Watch, Set<number>>();
  const chunks = new Map(watches.map((watch) => [watch, new Set(watch.stale)]));
  const relevant = doubts.filter((doubt) => doubt.watches.length > 0);
  const everywhere = relevant.some(({ chunk }) => chunk === null) ? await allChunks(tx) : [];
  let room = mostCustomers;
  for (const { watches: doubting, chunk, ids } of relevant.sort(fewestFirst)) {
    const singly = ids !== null && ids.length <= room;
    if (singly) room -= ids.length;
    const [sets, items] = singly
      ? [customers, ids]
      : [chunks, chunk === null ? everywhere : [chunk]];
    for (const watch of doubting) {
      const set = sets.get(watch) ?? new Set();
      for (const item of items) set.add(item);
      sets.set(watch, set);
    }
  }
  return { customers, chunks };
}

const fewestFirst = (one: Doubt, other: Doubt) => (one.ids?.length ?? 0) - (other.ids?.length ?? 0);
