import assert from "node:assert/strict";
import { decodeId } from "../../src/ids.ts";
import { measure, type Timed } from "../support/measure.ts";
import type { Stage } from "../support/stage.ts";

export type Tags<Ref> = Record<"all" | "any" | "none", Ref[]>;

/** One search, in terms that tagsieve and the baselines can both answer. */
export interface Question {
  tags: Tags<string>;
  /** Further arguments of `customers`. */
  args?: object;
  /** The same in SQL on `customers c`: what matches, where the page starts, and its order. */
  where?: string;
  after?: string;
  order?: string;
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
  }>(document, { filter: question.tags, ...question.args });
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
