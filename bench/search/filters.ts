import { createClient } from "../../src/db/client.ts";
import { geometricMean, percentile, table, target } from "../support/measure.ts";
import type { Stage } from "../support/stage.ts";
import { idsOf, matching, prismaBaseline, sqlBaseline } from "./baselines.ts";
import { filters, timeAgreeing, timeTagsieve } from "./question.ts";

export const methods = ["tagsieve", "textbook join", "EXISTS", "int[] + GIN", "Prisma Client"];

/** For each filter, the milliseconds of each of `methods`. */
export type FilterTimes = Map<string, number[]>;

/** The six filters, beside the four baselines. */
export async function benchFilters(stage: Stage): Promise<FilterTimes> {
  const prisma = createClient(stage.url, { size: 1, statementTimeoutMs: 0 });
  const row = table("The six filters, in ms", ["filter", "matches", ...methods]);
  const times: FilterTimes = new Map();
  try {
    for (const [name, tags] of Object.entries(filters)) {
      const baselines = [
        await sqlBaseline(stage, matching.textbook, { tags }),
        await sqlBaseline(stage, matching.exists, { tags }),
        await sqlBaseline(stage, matching.gin, { tags }),
        prismaBaseline(prisma, await idsOf(stage, tags)),
      ];
      // A shared machine's speed drifts, so tagsieve is timed before and after each baseline.
      const first = await timeTagsieve(stage, { tags });
      const [ours, theirs] = [[first.ms], [] as number[]];
      for (const baseline of baselines) {
        theirs.push(await timeAgreeing(first, baseline));
        ours.push((await timeTagsieve(stage, { tags })).ms);
      }
      const all = [percentile(ours, 0.5), ...theirs];
      row(name, first.answer.count, ...all);
      times.set(name, all);
    }
  } finally {
    await prisma.$disconnect();
  }

  const lead = (all: number[] | undefined, method: number) =>
    (all?.[method] ?? 0) / (all?.[0] ?? 1);
  const mean = (method: number) =>
    geometricMean([...times.values()].map((all) => lead(all, method)));
  row("times slower, geometric mean", "", ...methods.map((_, method) => mean(method)));
  console.log();
  const tenTag = lead(times.get("ten-tag"), 1);
  if (stage.size >= 5_000_000) {
    target("ten-tag, times faster than the textbook join", tenTag, { atLeast: 300 });
    target("mean, times faster than the textbook join", mean(1), { atLeast: 150 });
    target("mean, times faster than GIN", mean(3), { atLeast: 25 });
  } else if (stage.size >= 500_000) {
    target("ten-tag, times faster than the textbook join", tenTag, { atLeast: 20 });
  }
  return times;
}
