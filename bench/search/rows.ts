import { table, target } from "../support/measure.ts";
import type { Stage } from "../support/stage.ts";
import { matching, sqlBaseline } from "./baselines.ts";
import { askTagsieve, filters, leadOver, tags, timeBeside } from "./question.ts";

const conditions = {
  "a common word": { args: { search: "gmbh" }, where: "c.search_text LIKE '%gmbh%'" },
  "a two-letter word": { args: { search: "zu" }, where: "(c.search_text LIKE '%zu%') IS TRUE" },
  "an undeclared attribute": {
    args: { where: { attributes: { plan: "plan3" } } },
    where: `c.attributes @> '{"plan": "plan3"}'`,
  },
};

/** Conditions that no bitmap answers. */
export async function benchRows(stage: Stage): Promise<void> {
  const row = table("Conditions that read rows, in ms", [
    "case",
    "matches",
    "tagsieve",
    "textbook SQL",
  ]);
  const wordLeads = [];
  for (const [name, condition] of Object.entries(conditions)) {
    for (const [label, filter] of [
      ["alone", tags([])],
      ["with ten-tag", filters["ten-tag"]],
    ] as const) {
      const question = { tags: filter, ...condition };
      const { answer, times } = await timeBeside(
        () => askTagsieve(stage, question),
        [await sqlBaseline(stage, matching.textbook, question)],
      );
      row(`${name}, ${label}`, answer.count, ...times);
      if (label === "alone" && "search" in condition.args) wordLeads.push(leadOver(1, times));
    }
  }
  console.log();
  target("a word alone, the least lead over plain SQL", Math.min(...wordLeads), { atLeast: 1 });
}
