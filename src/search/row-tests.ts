import { asBitmaps, population, rowsIn, tagIds } from "../bitmaps/sets.ts";
import { join, raw, type Sql, sql } from "../db/sql.ts";
import { combine } from "../filter/tree.ts";
import { bitsFrom, type Plan, type Steps } from "./probes/probe.ts";

// Answering a plan from the customers' rows, where no bitmap can.

/** Whether the row `customers c` meets the plan. Null counts as false. */
export function rowMeets(plan: Plan): Sql {
  const taggings = sql`SELECT FROM customer_tags WHERE customer_id = c.id`;
  switch (plan.kind) {
    case "probe":
      return sql`(${plan.test})`;
    case "untagged":
      return sql`(NOT EXISTS (${taggings}))`;
    case "not":
      return sql`(${rowMeets(plan.of)} IS NOT TRUE)`;
    case "and":
    case "or":
      return sql`(${join(plan.of.map(rowMeets), ` ${plan.kind} `)})`;
    default:
      return sql`EXISTS (${taggings} AND tag_id = ANY (${tagIds([plan.ref])}))`;
  }
}

/** A plan that bitmaps answer and that holds of all who meet this one, if there is such a plan. */
export function shortlist(plan: Plan): Plan | null {
  if (plan.kind === "probe") return plan.among ?? null;
  if (plan.kind !== "and" && plan.kind !== "or") return null;
  const parts = plan.of.map(shortlist);
  return plan.kind === "or" && parts.includes(null) ? null : combine(plan.kind, parts);
}

/**
 * Those of `k.bits` who are among `candidates` and meet the plan. Of the two ways to find their
 * rows, `route` lets exactly one run.
 */
export function bitsFromRows(steps: Steps, plan: Plan, candidates: Sql): Sql {
  steps.planEachTime();
  const test = rowMeets(plan);
  const route = steps.add(sql`
    SELECT ${cheaperToFetch(plan, sql`coalesce(sum(bit_count(bits)), 0)`)} AS by_id FROM ${candidates}`);
  // OFFSET 0 keeps the route out of the scan, which could otherwise not run in parallel.
  const passing = (rows: Sql, when: Sql) => sql`
    SELECT * FROM (${asBitmaps(sql`SELECT c.id FROM ${rows} c WHERE ${test}`)} OFFSET 0) passing
    WHERE (SELECT ${when} FROM ${route})`;
  const found = sql`${passing(rowsIn(candidates), sql`by_id`)}
    UNION ALL ${passing(sql`customers`, sql`NOT by_id`)}`;
  return sql`k.bits & ${bitsFrom(steps.add(found))}`;
}

/**
 * Whether to test each of `candidates` customers by id, rather than find all that meet the
 * plan. A sample of about 1,000 rows tells how many those are. Fetching a row by id costs
 * about three found through an index, or twelve passed in a scan of the table.
 */
function cheaperToFetch(plan: Plan, candidates: Sql): Sql {
  const share = sql`(SELECT coalesce(avg(coalesce(${rowMeets(plan)}, false)::int), 0) FROM customers c
    TABLESAMPLE SYSTEM ((SELECT least(100, 1e5 / ${population}))) REPEATABLE (0))`;
  return sql`CASE WHEN ${candidates} <= 2000 THEN true
    ELSE ${candidates} < ${population} * (${share} / 3 + ${raw(isIndexed(plan) ? "0" : "1 / 12.0")}) END`;
}

function isIndexed(plan: Plan): boolean {
  if (plan.kind === "and") return plan.of.some(isIndexed);
  if (plan.kind === "or") return plan.of.every(isIndexed);
  return plan.kind === "probe" && plan.indexed === true;
}
