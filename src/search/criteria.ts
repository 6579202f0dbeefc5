import { inSnapshot, type Reader } from "../db/database.ts";
import type { Queryable } from "../db/sql.ts";
import { Refusal } from "../errors.ts";
import { readFilter, type TagFilterInput } from "../filter/input.ts";
import { type Filter, named } from "../filter/tree.ts";
import type { Optional } from "../optional.ts";
import { unstorableValue } from "../text.ts";
import { type Condition, readCondition, type WhereInput } from "./conditions.ts";
import { expandSegments } from "./saved-filters.ts";

export const trashModes = ["EXCLUDE", "INCLUDE", "ONLY"] as const;
export type Trash = (typeof trashModes)[number];

export type CriteriaInput = Optional<{
  filter: TagFilterInput;
  where: WhereInput;
  search: string;
  trash: Trash;
}>;

/** Which customers are meant. */
export interface Criteria {
  /** Holds no segments, once resolved. */
  filter: Filter | null;
  condition: Condition | null;
  trash: Trash;
}

/** Checks the input, and leaves its segments as they are. */
export function readCriteria(input: CriteriaInput): Criteria {
  const filter = readFilter(input.filter);
  const texts = [named(filter, "tag"), named(filter, "segment"), input.search];
  const fault = [...texts, ...Object.values(input.where ?? {})]
    .map((value) => unstorableValue(value))
    .find(Boolean);
  if (fault) throw new Refusal("BAD_USER_INPUT", `A search cannot hold ${fault}.`);
  return {
    filter,
    condition: readCondition(input.where ?? {}, input.search ?? ""),
    trash: input.trash ?? "EXCLUDE",
  };
}

/** Criteria ready to compile. Segments hold for as long as `db` sees the same tags. */
export function resolveCriteria(db: Queryable, input: CriteriaInput): Promise<Criteria> {
  return expand(db, readCriteria(input));
}

/**
 * Runs `work` on resolved criteria. Segments are read in the same snapshot, or a tag renamed
 * between the two reads would pass for one that nobody has.
 */
export function withResolved<T>(
  reader: Reader,
  criteria: Criteria,
  work: (db: Queryable, criteria: Criteria) => Promise<T>,
): Promise<T> {
  if (named(criteria.filter, "segment").length === 0) return work(reader, criteria);
  return inSnapshot(reader, async (db) => work(db, await expand(db, criteria)));
}

async function expand(db: Queryable, criteria: Criteria): Promise<Criteria> {
  return { ...criteria, filter: criteria.filter && (await expandSegments(db, criteria.filter)) };
}
