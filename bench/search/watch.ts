import assert from "node:assert/strict";
import { cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "../../src/db/database.ts";
import { followEvents } from "../../src/events/follow.ts";
import { figure, percentile, table, target, timeOnce } from "../support/measure.ts";
import type { Stage } from "../support/stage.ts";
import { askTagsieve, filters } from "./question.ts";
import { clockDelayMs, type Scene, segmentNames, type Written, withScene } from "./watch-scene.ts";

const writesASecond = 20;
const searchers = 4;
const seconds = { unwatched: 15, watched: 30, idle: 20 };

/** 100 watched segments under steady writes and all the searches that the machine can take. */
export async function benchWatch(stage: Stage): Promise<void> {
  const writeCount = writesASecond * (2 * seconds.unwatched + seconds.watched);
  await withScene(stage, writeCount, async (scene) => {
    const listener = await listen(stage, scene.written);
    try {
      await compare(stage, scene, listener);
    } finally {
      await listener.stop();
    }
  });
}

async function compare(stage: Stage, scene: Scene, heard: Awaited<ReturnType<typeof listen>>) {
  const watchAll = async (watched: boolean) => {
    for (const name of segmentNames) {
      await stage.graphql(
        "mutation ($name: String!, $watched: Boolean!) { watchSegment(name: $name, watched: $watched) { userErrors { message } } }",
        { name, watched },
      );
    }
  };
  const before = await busy(stage, scene, seconds.unwatched);
  await sleep(2_000);
  const idleUnwatched = await idleShare(seconds.idle);

  const startMs = await timeOnce(() => watchAll(true));
  const first = await scene.counts();
  const from = performance.now();
  const watched = await busy(stage, scene, seconds.watched);
  const owed = [...scene.written].filter(([, { at, byClock }]) => at > from && byClock);
  const allHeard = () => owed.every(([id]) => heard.ids.has(id));
  for (const end = performance.now() + 65_000; !allHeard() && performance.now() < end; )
    await sleep(200);
  assert(allHeard(), "The clock's events did not all come.");
  await sleep(2_000);
  const idleWatched = await idleShare(seconds.idle);
  const last = await scene.counts();
  for (const [name, count] of last) {
    const replayed = (first.get(name) ?? 0) + (heard.net.get(name) ?? 0);
    assert.equal(replayed, count, `The events of ${name} do not add up to its count.`);
  }
  await watchAll(false);
  const after = await busy(stage, scene, seconds.unwatched);

  const row = table(
    `${segmentNames.length} segments, ${writesASecond} writes a second, ${searchers} searchers`,
    ["segments", "searches a second", "search p50, ms", "write p50, ms", "idle, % of a core"],
  );
  row("not watched, before", before.rate, before.searchMs, before.writeMs, idleUnwatched);
  row("watched", watched.rate, watched.searchMs, watched.writeMs, idleWatched);
  row("not watched, after", after.rate, after.searchMs, after.writeMs, "");
  const { ofWrites, ofClock } = heard;
  console.log(`\n- starting a watch: ${figure(startMs / segmentNames.length)} ms`);
  console.log(
    `- from write to event, median of ${ofWrites.length}: ${figure(percentile(ofWrites, 0.5))} ms`,
  );
  target("from write to event, 95th percentile in ms", percentile(ofWrites, 0.95), {
    atMost: 2_000,
  });
  target(
    `the latest of the clock's ${ofClock.length} events, in s`,
    percentile(ofClock, 1) / 1000,
    { atMost: 60 },
  );
  const slower = 100 * ((before.rate + after.rate) / 2 / watched.rate - 1);
  target("searches, % slower", Math.round(slower), { atMost: 20 });
  target("idle, more % of a core", Math.max(0, idleWatched - idleUnwatched), { atMost: 3 });
}

/** Writes keep to their schedule, however long each takes. */
async function busy(stage: Stage, scene: Scene, duration: number) {
  const start = performance.now();
  const searches: number[] = [];
  const questions = Object.values(filters);
  async function search() {
    while (performance.now() < start + duration * 1000) {
      for (const tags of questions)
        searches.push(await timeOnce(() => askTagsieve(stage, { tags })));
    }
  }
  const writing = Promise.all(
    Array.from({ length: duration * writesASecond }, async (_, n) => {
      await sleep((n * 1000) / writesASecond);
      return timeOnce(scene.write);
    }),
  );
  const searching = timeOnce(() => Promise.all(Array.from({ length: searchers }, search)));
  const [writes, ms] = await Promise.all([writing, searching]);
  return {
    rate: (searches.length / ms) * 1000,
    searchMs: percentile(searches, 0.5),
    writeMs: percentile(writes, 0.5),
  };
}

/** Follows the log as a subscription does. Delays count from the sending of the write. */
async function listen({ url }: Stage, written: ReadonlyMap<string, Written>) {
  const db = openDatabase({ url });
  const events = (await followEvents(db, { types: ["segment.entered", "segment.left"] }))[
    Symbol.asyncIterator
  ]();
  const heard = {
    ofWrites: [] as number[],
    ofClock: [] as number[],
    ids: new Set<string>(),
    net: new Map<string, number>(),
  };
  async function follow() {
    for await (const { node } of { [Symbol.asyncIterator]: () => events }) {
      const data: { segment: { name: string }; customerIds: string[] } = JSON.parse(node.dataJson);
      const { segment, customerIds } = data;
      const step = node.type === "segment.entered" ? 1 : -1;
      heard.net.set(segment.name, (heard.net.get(segment.name) ?? 0) + step * customerIds.length);
      for (const id of customerIds) {
        const write = written.get(id);
        if (!write) continue;
        heard.ids.add(id);
        const delay = performance.now() - write.at;
        if (write.byClock) heard.ofClock.push(delay - clockDelayMs);
        else heard.ofWrites.push(delay);
      }
    }
  }
  const following = follow();
  async function stop() {
    await events.return?.();
    await following.finally(db.close);
  }
  return { ...heard, stop };
}

/** Of the whole machine, so it includes the server, PostgreSQL and the follower above. */
async function idleShare(duration: number): Promise<number> {
  const usedMs = () =>
    cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys, 0);
  const before = usedMs();
  const ms = await timeOnce(() => sleep(duration * 1000));
  return (100 * (usedMs() - before)) / ms;
}
