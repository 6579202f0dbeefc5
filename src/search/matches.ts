import { idsIn } from "../bitmaps/sets.ts";
import { empty, join, raw, type Sql, sql } from "../db/sql.ts";
import { plannedEachTime } from "../db/statement-names.ts";
import { combine, partsOf } from "../filter/tree.ts";
import { compileFilter } from "./compile.ts";
import type { Criteria } from "./criteria.ts";
import { isOfTags, narrow, nonEmpty } from "./narrow.ts";
import type { Steps } from "./probes/probe.ts";

/** Collects a statement's steps. `opening` is its WITH, up to the comma before whatever follows. */
export function createSteps(): Steps & { opening(): Sql } {
  const definitions: Sql[] = [];
  let preamble = empty;
  return {
    add(select) {
      const name = raw(`step${definitions.length + 1}`);
      definitions.push(sql`${name} AS MATERIALIZED (${select}), `);
      return name;
    },
    planEachTime() {
      preamble = raw(plannedEachTime);
    },
    opening: () => sql`${preamble} WITH ${join([empty, ...definitions], "")}`,
  };
}

/** A SELECT of `(chunk, bits)`: those who meet the plan. `bits` may be null or empty. */
export function matching(steps: Steps, { plan, trash }: Pick<Criteria, "plan" | "trash">): Sql {
  const parts = partsOf("and", plan);
  const others = parts.filter((part) => !isOfTags(part));
  const tagged = compileFilter(combine("and", parts.filter(isOfTags)), trash);
  if (others.length === 0) return tagged;
  return sql`SELECT * FROM ${narrow(steps, steps.add(nonEmpty(tagged)), others)}`;
}

/**
 * Common table expressions that end in `matches (chunk, bits, members)`: one row for each chunk
 * that has a match, in order. Counts, pages, facets and bulk changes all start from it.
 */
export function withMatches(criteria: Criteria): Sql {
  const steps = createSteps();
  // Counted before they are sorted: inside a row a bitmap is unaligned, and is counted by the byte.
  const counted = sql`SELECT chunk, bits, bit_count(bits) AS members
    FROM (${matching(steps, criteria)} OFFSET 0) found OFFSET 0`;
  return sql`${steps.opening()} matches AS MATERIALIZED (
    SELECT * FROM (${counted}) counted WHERE members > 0 AND ${criteria.guard} ORDER BY chunk)`;
}

export const matchCount = sql`(SELECT coalesce(sum(members), 0)::int FROM matches)`;

/** A SELECT of the matches' ids, ascending. */
export function matchingIds(criteria: Criteria): Sql {
  return sql`${withMatches(criteria)} ${idsIn(sql`matches`)}`;
}
