import { measure, table, target } from "../support/measure.ts";
import type { Stage } from "../support/stage.ts";
import { city, matchesSql, matching, spent } from "./baselines.ts";
import { filters, leadOver, tags, timeBeside, timeTagsieve } from "./question.ts";

const segmentCount = 100;

/** Summing an audience up: beside plain SQL, or beside one search. */
export async function benchInsight(stage: Stage): Promise<void> {
  const row = table("Understanding an audience, in ms", ["question", "tagsieve", "baseline"]);
  const leads = { breakdown: [] as number[], statistics: [] as number[] };

  for (const name of ["campaign", "broad"] as const) {
    const matches = await matchesSql(stage, matching.textbook, { tags: filters[name] });
    const ask = <Value>(fields: string) =>
      stage.graphql<Value>(
        `query ($filter: TagFilter) { customers(filter: $filter) { ${fields} } }`,
        {
          filter: filters[name],
        },
      );

    const breakdown = await timeBeside(
      async () =>
        (
          await ask<{ breakdown: { values: object[] } }>(
            'breakdown(by: "city") { values { value count } other missing }',
          )
        ).breakdown.values,
      [
        () =>
          stage.sql(`SELECT (${city}) COLLATE "C" AS value, count(*)::int ${matches}
            GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20`),
      ],
    );
    row(`\`breakdown\` by city, ${name}`, ...breakdown.times);
    leads.breakdown.push(leadOver(1, breakdown.times));

    // PostgreSQL's median is worked out in binary, so both are compared in tenths of a cent.
    const rounded = (figures: object = {}) =>
      Object.values(figures).map((figure) => Math.round(figure * 1_000));
    const statistics = await timeBeside(
      async () =>
        rounded(
          (
            await ask<{ statistics: object }>(
              'statistics(of: "spent") { count sum mean median min max }',
            )
          ).statistics,
        ),
      [
        async () => {
          const [figures] = await stage.sql(`SELECT count(v), sum(v), avg(v),
            percentile_cont(0.5) WITHIN GROUP (ORDER BY v), min(v), max(v)
            FROM (SELECT ${spent} AS v ${matches}) amounts`);
          return rounded(figures);
        },
      ],
    );
    row(`\`statistics\` of spent, ${name}`, ...statistics.times);
    leads.statistics.push(leadOver(1, statistics.times));
  }

  const search = (await timeTagsieve(stage, { tags: filters.campaign })).ms;
  const overlap = await measure(() =>
    stage.graphql("query ($filters: [TagFilter!]!) { overlap(filters: $filters) { in count } }", {
      filters: [filters.campaign, filters.broad, filters["ten-tag"]],
    }),
  );
  row("`overlap` of campaign, broad and ten-tag; one search", overlap.ms, search);
  const segments = await withSegments(stage, () =>
    measure(() =>
      stage.graphql(
        "query ($filter: TagFilter) { customers(filter: $filter) { totalCount nodes { id segments { name } } } }",
        { filter: filters.campaign },
      ),
    ),
  );
  row(`\`segments\` of 25 customers, among ${segmentCount}; one search`, segments.ms, search);

  console.log();
  if (stage.size < 5_000_000) return;
  for (const [name, all] of Object.entries(leads)) {
    target(`\`${name}\`, the least lead over plain SQL`, Math.min(...all), { atLeast: 20 });
  }
  target("`overlap`, in times one search", overlap.ms / search, { atMost: 4 });
  target("`segments`, in times one search", segments.ms / search, { atMost: 10 });
}

/** Each has seven tags, and every other one a condition of its own. */
async function withSegments<T>({ graphql }: Stage, work: () => Promise<T>): Promise<T> {
  const names = Array.from({ length: segmentCount }, (_, n) => `insight ${n}`);
  for (const [n, name] of names.entries()) {
    const expression = ["", `spent > ${10 * n}`, "", `city != city${n}`][n % 4];
    const filter = {
      ...tags([1 + (n % 3)], [4 + n, 5 + n, 6 + n, 4], [200 + n, 300 + n]),
      expression,
    };
    await graphql(
      "mutation ($name: String!, $filter: TagFilter!) { saveSegment(name: $name, filter: $filter) { userErrors { message } } }",
      { name, filter },
    );
  }
  try {
    return await work();
  } finally {
    for (const name of names) {
      await graphql(
        "mutation ($name: String!) { deleteSegment(name: $name) { userErrors { message } } }",
        { name },
      );
    }
  }
}
