import { measure, table, target } from "../support/measure.ts";
import type { Stage } from "../support/stage.ts";
import { matchesSql, matching, sqlBaseline } from "./baselines.ts";
import { filters, tags, timeAgreeing, timeTagsieve } from "./question.ts";

const conditions = {
  "a common word": { args: { search: "gmbh" }, where: "c.search_text LIKE '%gmbh%'" },
  "a two-letter word": { args: { search: "zu" }, where: "strpos(c.search_text, 'zu') > 0" },
  "a quarter's date range": {
    args: { where: { updatedAt: { from: "2021-01-01", until: "2021-04-01" } } },
    where: "c.updated_at >= '2021-01-01' AND c.updated_at < '2021-04-01'",
  },
  "an attribute": {
    args: { where: { attributes: { plan: "plan3" } } },
    where: `c.attributes @> '{"plan": "plan3"}'`,
  },
};

type Count = { name: string; count: number };

/** What the bitmaps cannot answer alone: conditions on fields, and counts by tag. */
export async function benchBeyondTags(stage: Stage): Promise<void> {
  const headings = ["case", "matches", "tagsieve, ms", "textbook SQL, ms", "times faster"];
  const row = table("Fields and facets", headings);

  for (const [name, condition] of Object.entries(conditions)) {
    for (const [label, filter] of [
      ["alone", tags([])],
      ["with ten-tag", filters["ten-tag"]],
    ] as const) {
      const question = { tags: filter, ...condition };
      const ours = await timeTagsieve(stage, question);
      const theirs = await timeAgreeing(
        ours,
        await sqlBaseline(stage, matching.textbook, question),
      );
      row(`${name}, ${label}`, ours.answer.count, ours.ms, theirs, theirs / ours.ms);
    }
  }

  async function compareCounts(name: string, matches: string, ask: () => Promise<Count[]>) {
    const ours = await measure(ask);
    const theirs = await timeAgreeing(ours, () =>
      stage.sql<Count>(`SELECT name, count FROM tags JOIN (
        SELECT tag_id, count(*)::int FROM customer_tags
        WHERE customer_id IN (SELECT c.id ${matches}) GROUP BY tag_id) counts ON tag_id = id
        ORDER BY count DESC, name_sort LIMIT 20`),
    );
    row(name, "", ours.ms, theirs, theirs / ours.ms);
    return theirs / ours.ms;
  }

  const campaign = await matchesSql(stage, matching.textbook, { tags: filters.campaign });
  const lead = await compareCounts("top 20 `tagCounts`, campaign", campaign, async () => {
    const { tagCounts } = await stage.graphql<{ tagCounts: { tag: Count; count: number }[] }>(
      "query ($filter: TagFilter) { customers(filter: $filter) { tagCounts { tag { name } count } } }",
      { filter: filters.campaign },
    );
    return tagCounts.map(({ tag, count }) => ({ name: tag.name, count }));
  });
  const everyone = await matchesSql(stage, matching.textbook, { tags: tags([]) });
  await compareCounts("`tags(orderBy: MOST_USED)`", everyone, async () => {
    const query = "{ tags(orderBy: MOST_USED, first: 20) { nodes { name count: customerCount } } }";
    return (await stage.graphql<{ nodes: Count[] }>(query)).nodes;
  });
  console.log();
  target("`tagCounts`, times faster than GROUP BY", lead, { atLeast: 5 });
}
