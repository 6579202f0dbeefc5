// Times searches over HTTP beside their baselines, straight after a real import.
// Usage: npm run bench -- [CUSTOMERS] [--parts filters,awkward,fields,load,rare] [--data DIR] [--chart FILE]
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { parseArgs } from "node:util";
import { benchAwkward } from "./search/awkward.ts";
import { prepareBaselines } from "./search/baselines.ts";
import { benchBeyondTags } from "./search/beyond-tags.ts";
import { drawChart } from "./search/chart.ts";
import { benchFilters } from "./search/filters.ts";
import { benchLoad } from "./search/load.ts";
import { askTagsieve, filters } from "./search/question.ts";
import { benchRareTags } from "./search/rare-tags.ts";
import { onStage, readSize, type Stage } from "./support/stage.ts";

const { values, positionals } = parseArgs({
  options: {
    parts: { type: "string", default: "filters,awkward,fields,load" },
    data: { type: "string" },
    chart: { type: "string" },
  },
  allowPositionals: true,
});

const parts: Record<string, (stage: Stage) => Promise<void>> = {
  async filters(stage) {
    const times = await benchFilters(stage);
    if (values.chart) await writeFile(values.chart, drawChart(stage.size, times));
  },
  awkward: benchAwkward,
  fields: benchBeyondTags,
  load: benchLoad,
  rare: benchRareTags,
};

const chosen = values.parts.split(",").map((name) => {
  const part = parts[name];
  assert(part, `The parts are ${Object.keys(parts).join(", ")}.`);
  return part;
});

await onStage({ size: readSize(positionals[0]), data: values.data }, async (stage) => {
  await prepareBaselines(stage);
  // A server runs for months, so its code is compiled before anything is timed.
  for (let round = 0; round < 100; round++) {
    for (const tags of Object.values(filters)) await askTagsieve(stage, { tags });
  }
  for (const part of chosen) await part(stage);
});
