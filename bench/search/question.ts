import assert from "node:assert/strict";
import { decodeId } from "../../src/ids.ts";
import { measure, percentile, type Timed } from "../support/measure.ts";
import type { Stage } from "../support/stage.ts";

export type Tags<Ref> = Record<"all" | "any" | "none", Ref[]>;

/** One search, in terms that tagsieve and the baselines can both answer. */
export interface Question {
  tags: Tags<string>;
  /** Conditions beside the tags, as filter text. */
  expression?: string;
  /** Further arguments of `customers`. */
  args?: object;
  /** The same in SQL on `customers c`: what matches, where the page starts, and its order. */
  where?: string;
  after?: string;
  order?: string;
  /** The same as `where`, on the columns that DuckDB is given. */
  columns?: string;
  trashed?: boolean;
}

export interface Answer {
  count: number;
  ids: number[];
}

const named = (numbers: number[]) => numbers.map((k) => `t${k}`);

export function tags(all: number[], any: number[] = [], none: number[] = []): Tags<string> {
  return { all: named(all), any: named(any), none: named(none) };
}

export const filters = {
  campaign: tags([4, 6], [8, 10, 12], [5, 20]),
  "ten-tag": tags([1, 2, 3], [9, 15, 30, 60], [7, 25, 100]),
  broad: tags([], [1, 5, 9], [4]),
  "exclude-only": tags([], [], [1, 2]),
  rare: tags([300, 40], [], [2]),
  "nearly empty": tags([4, 5, 6, 7, 8, 9, 10], [], [1]),
};

export const filterOf = ({ tags, expression }: Question) => ({ ...tags, expression });

const document = `query ($filter: TagFilter, $where: CustomerWhere, $search: String, $trash: Trash,
    $orderBy: CustomerOrder, $after: String) {
  customers(filter: $filter, where: $where, search: $search, trash: $trash, orderBy: $orderBy, after: $after) {
    totalCount
    nodes { id email firstName lastName tags { name } }
  }
}`;

/** The exact count, and 25 customers with their tags, over HTTP. */
export async function askTagsieve(stage: Stage, question: Question): Promise<Answer> {
  const { totalCount, nodes } = await stage.graphql<{
    totalCount: number;
    nodes: { id: string }[];
  }>(document, { filter: filterOf(question), ...question.args });
  return { count: totalCount, ids: nodes.map(({ id }) => decodeId("Customer", id) ?? -1) };
}

export function timeTagsieve(stage: Stage, question: Question): Promise<Timed<Answer>> {
  return measure(() => askTagsieve(stage, question));
}

/** A baseline's time, which counts only if its answer is the same. */
export async function timeAgreeing<Value>(ours: Timed<Value>, baseline: () => Promise<Value>) {
  const theirs = await measure(baseline);
  assert.deepEqual(ours.answer, theirs.answer, "tagsieve and the baseline disagree");
  return theirs.ms;
}

/**
 * Times tagsieve before, between and after the baselines, since a shared machine's speed drifts.
 * Gives its answer, and the median of its times followed by each baseline's time.
 */
export async function timeBeside<Value>(
  ask: () => Promise<Value>,
  baselines: (() => Promise<Value>)[],
) {
  const first = await measure(ask);
  const [ours, theirs] = [[first.ms], [] as number[]];
  for (const baseline of baselines) {
    theirs.push(await timeAgreeing(first, baseline));
    ours.push((await measure(ask)).ms);
  }
  return { answer: first.answer, times: [percentile(ours, 0.5), ...theirs] };
}

/** How many times as long as tagsieve the method in that place took. */
export const leadOver = (method: number, times: number[] = []) =>
  (times[method] ?? 0) / (times[0] ?? 1);

/** A server runs for months, so its code is compiled before anything is timed. */
export async function warmUp(stage: Stage): Promise<void> {
  for (let round = 0; round < 100; round++) {
    for (const tags of Object.values(filters)) await askTagsieve(stage, { tags });
  }
}
