import { percentile, table, target, timeOnce } from "../support/measure.ts";
import type { Stage } from "../support/stage.ts";
import { mendArrays } from "./baselines.ts";
import { loadTagsieve } from "./load.ts";
import { askTagsieve, filters, warmUp } from "./question.ts";

const rounds = 300;

/** The six filters and the load, on this version and on another with the same workload. */
export async function benchBesideRelease(ours: Stage, released: Stage): Promise<void> {
  await warmUp(released);
  const row = table("Beside the release", ["case", "this version", "the release", "times faster"]);
  const leads = new Map<string, number>();
  for (const [name, tags] of Object.entries(filters)) {
    // Turn and turn about, so that both meet the same drift.
    const [now, then] = [[] as number[], [] as number[]];
    for (let round = 0; round < rounds; round++) {
      now.push(await timeOnce(() => askTagsieve(ours, { tags })));
      then.push(await timeOnce(() => askTagsieve(released, { tags })));
    }
    const [ms, releasedMs] = [percentile(now, 0.5), percentile(then, 0.5)];
    row(`${name}, ms`, ms, releasedMs, releasedMs / ms);
    leads.set(name, releasedMs / ms);
  }

  const [rate = 0] = (await loadTagsieve(ours)).figures;
  const [releasedRate = 0] = (await loadTagsieve(released)).figures;
  await mendArrays(ours);
  row("32 clients, requests a second", rate, releasedRate, rate / releasedRate);

  console.log();
  target("the slowest filter, in times the release's", 1 / Math.min(...leads.values()), {
    atMost: 1.1,
  });
  target("ten-tag, times faster", leads.get("ten-tag") ?? 0, { atLeast: 1.3 });
  target("32 clients, times the throughput", rate / releasedRate, { atLeast: 1.3 });
}
