import { join, type Queryable, queryOne, sql } from "../../db/sql.ts";
import { printExpression } from "../../filter/text/print.ts";
import { partsOf } from "../../filter/tree.ts";
import type { Criteria } from "../criteria.ts";
import { createSteps, matching } from "../matches.ts";
import { narrow } from "../narrow.ts";
import { planOf } from "../resolve.ts";
import { refuseUnknownField, testedFields } from "../unknown.ts";

export interface Step {
  expression: string;
  remaining: number;
}

/** How each part of the filter's top `and` narrows those whom the search's other arguments admit. */
export async function readSteps(db: Queryable, criteria: Criteria): Promise<Step[]> {
  await refuseUnknownField(db, testedFields(criteria.filter), criteria.facts);
  const parts = partsOf("and", criteria.asked);
  if (parts.length === 0) return [];

  const steps = createSteps();
  let left = steps.add(matching(steps, { plan: criteria.besides, trash: criteria.trash }));
  const counts = parts.map((part) => {
    left = narrow(steps, left, partsOf("and", planOf(criteria, part)));
    return sql`(SELECT coalesce(sum(bit_count(bits)), 0)::int FROM ${left})`;
  });
  const { remaining } = await queryOne<{ remaining: number[] }>(
    db,
    sql`/* steps */ ${steps.opening()} counted AS (SELECT ARRAY[${join(counts)}] AS remaining)
      SELECT * FROM counted WHERE ${criteria.guard}`,
  );
  return parts.map((part, at) => ({
    expression: printExpression(part),
    remaining: remaining[at] ?? 0,
  }));
}
