import { type Sql, sql } from "../db/sql.ts";
import { combine, leaves, not, partsOf } from "../filter/tree.ts";
import { compileInChunk } from "./compile.ts";
import type { Plan, Steps } from "./probes/probe.ts";
import { bitsFromRows, shortlist } from "./row-tests.ts";

// A plan narrows a set of candidates a step at a time, the cheap steps first. So rows are read only
// for the customers whom the bitmaps have not already decided. A set is a step of `(chunk, bits)`.

export const isOfTags = (plan: Plan) => leaves(plan).every(({ kind }) => kind !== "probe");

const isOfRows = (plan: Plan) => leaves(plan).every((leaf) => leaf.kind === "probe" && !leaf.bits);

function costOf(plan: Plan): number {
  const costs = leaves(plan).map((leaf) =>
    leaf.kind !== "probe" ? 0 : !leaf.bits ? 3 : leaf.late ? 2 : 1,
  );
  return Math.max(...costs);
}

/** The step that holds those of `from` who meet all the parts. */
export function narrow(steps: Steps, from: Sql, parts: readonly Plan[]): Sql {
  const onRows = parts.filter(isOfRows);
  const isNot = (part: Plan) => part.kind === "not";
  // One pass over the rows finds all that is wanted of them, and one all that is not.
  const unwanted = combine("or", onRows.filter(isNot).map(not));
  const ordered = [
    combine("and", parts.filter(isOfTags)),
    ...parts
      .filter((part) => !isOfTags(part) && !isOfRows(part))
      .sort((one, other) => costOf(one) - costOf(other)),
    combine(
      "and",
      onRows.filter((part) => !isNot(part)),
    ),
    unwanted && not(unwanted),
  ];
  return ordered.reduce((set, part) => (part ? narrowBy(steps, set, part) : set), from);
}

function narrowBy(steps: Steps, from: Sql, plan: Plan): Sql {
  const negated = plan.kind === "not";
  const inner = negated ? plan.of : plan;
  const bits = inOneStep(steps, from, inner);
  if (bits) {
    const kept = negated ? sql`bits_except(k.bits, ${bits})` : bits;
    return steps.add(nonEmpty(sql`SELECT k.chunk, ${kept} AS bits FROM ${from} k`));
  }
  // To meet an `or` is to fail the `and` of its parts' opposites.
  const isOr = inner.kind === "or";
  const parts = isOr
    ? inner.of.flatMap((part) => partsOf("and", not(part)))
    : partsOf("and", inner);
  const meeting = narrow(steps, from, parts);
  if (isOr === negated) return meeting;
  return steps.add(
    nonEmpty(sql`SELECT chunk, bit_xor(bits) AS bits
      FROM (SELECT * FROM ${from} UNION ALL SELECT * FROM ${meeting}) both_sets GROUP BY chunk`),
  );
}

/** Those of `k.bits` who meet the plan, unless it mixes ways of being answered. */
function inOneStep(steps: Steps, from: Sql, plan: Plan): Sql | undefined {
  if (isOfTags(plan)) return sql`k.bits & ${compileInChunk(plan)}`;
  if (plan.kind === "probe" && plan.bits) return plan.bits(steps, from);
  if (!isOfRows(plan)) return undefined;
  return bitsFromRows(steps, plan, narrow(steps, from, partsOf("and", shortlist(plan))));
}

/** OFFSET 0 keeps the planner from working the bitmap out again wherever it is named. */
export function nonEmpty(bitmaps: Sql): Sql {
  return sql`SELECT * FROM (${bitmaps} OFFSET 0) computed WHERE bit_count(bits) > 0`;
}
