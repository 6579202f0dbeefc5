import { inSnapshot, type Reader } from "../db/database.ts";
import { lostRace } from "../db/failures.ts";
import { type Queryable, type Sql, sql } from "../db/sql.ts";
import { Refusal } from "../errors.ts";
import { readFilter, type TagFilterInput } from "../filter/input.ts";
import { attributeOf } from "../filter/tests.ts";
import {
  combine,
  type Filter,
  foregone,
  type Leaf,
  leaves,
  named,
  replaceLeaves,
  search,
} from "../filter/tree.ts";
import type { Optional } from "../optional.ts";
import { unstorableValue } from "../text.ts";
import { type Facts, readFacts, spanOf } from "./facts.ts";
import { fieldMeets } from "./probes/fields.ts";
import { type Plan, type Probe, probe } from "./probes/probe.ts";
import { inSplit } from "./probes/split.ts";
import { taggedWithin } from "./probes/tagged.ts";
import { hasWords } from "./probes/words.ts";
import { expandSegments } from "./saved-filters.ts";
import { givenAttributes, type WhereInput, whereProbes } from "./where.ts";

// A filter goes one way: input or text, tree (`Request`), resolved tree (`Criteria`), SQL, rows.

export const trashModes = ["EXCLUDE", "INCLUDE", "ONLY"] as const;
export type Trash = (typeof trashModes)[number];

export type CriteriaInput = Optional<{
  filter: TagFilterInput;
  where: WhereInput;
  search: string;
  trash: Trash;
}>;

/** Which customers are meant, as it was asked. */
export interface Request {
  filter: Filter | null;
  where: WhereInput;
  search: string;
  trash: Trash;
  /** A further condition, which no filter can spell. */
  among?: Probe | undefined;
}

/** The same, ready to compile. Its filter holds no segments. */
export interface Criteria extends Request {
  /** The filter, `where` and `search` together. */
  plan: Plan | null;
  facts: Facts;
  /** SQL that fails as a lost race if what the plan rests on has changed. */
  guard: Sql | null;
}

/** Checks the input, and leaves its segments as they are. */
export function readRequest(input: CriteriaInput): Request {
  const [filter, where, text] = [readFilter(input.filter), input.where ?? {}, input.search ?? ""];
  const fault = [leaves(filter), text, ...Object.values(where)]
    .map((value) => unstorableValue(value))
    .find(Boolean);
  if (fault) throw new Refusal("BAD_USER_INPUT", `A search cannot hold ${fault}.`);
  return { filter, where, search: text, trash: input.trash ?? "EXCLUDE" };
}

/** `db` should be one snapshot, or hold the bulk lock, if the filter names segments. */
export function resolveCriteria(db: Queryable, input: CriteriaInput): Promise<Criteria> {
  return resolve(db, readRequest(input));
}

export async function resolve(db: Queryable, request: Request): Promise<Criteria> {
  const { filter, tags } = await expandSegments(db, request.filter);
  const conditions = leaves(filter);
  const facts = await readFacts(db, {
    attributes: [...attributesIn(filter), ...givenAttributes(request.where).map(([name]) => name)],
    moments: conditions.flatMap((leaf) =>
      "test" in leaf && leaf.test.type === "date" ? leaf.test.values : [],
    ),
  });
  const plan = combine("and", [
    planOf(filter, facts),
    ...whereProbes(request.where, facts),
    planOf(search(request.search), facts),
    request.among ?? null,
  ]);
  const fields = [...facts.attributes.values()].flatMap(({ declared }) => declared?.id ?? []);
  const guard =
    tags.size + fields.length === 0
      ? null
      : sql`(SELECT still_resolved(${[...tags.keys()]}::int[], ${[...tags.values()]}::text[], ${fields}::int[]))`;
  return { ...request, filter, plan, facts, guard };
}

/** Runs `work` on a request's criteria. */
export type Resolved = <T>(work: (criteria: Criteria) => Promise<T>) => Promise<T>;

const mostResolutions = 5;

/** Resolves a request for all of its statements, and again only if one of them finds it stale. */
export async function resolveOnce(reader: Reader, request: Request): Promise<Resolved> {
  const afresh = () =>
    named(request.filter, "segment").length === 0
      ? resolve(reader, request)
      : inSnapshot(reader, (db) => resolve(db, request));
  let criteria = await afresh();
  return async (work) => {
    for (let attempt = 1; ; attempt++) {
      try {
        return await work(criteria);
      } catch (error) {
        if (attempt === mostResolutions || !lostRace(error)) throw error;
        criteria = await afresh();
      }
    }
  };
}

/** Only those whose row `c` also passes `test`, which an index answers. */
export function narrowed(criteria: Criteria, test: Sql | Probe): Criteria {
  const further = "kind" in test ? test : probe({ test, indexed: true });
  return { ...criteria, plan: combine("and", [criteria.plan, further]) };
}

/** Whether the criteria ask for nothing, or come to everyone through empty lists alone. */
export function isEveryone({ filter, where, search: text, facts }: Criteria): boolean {
  if (search(text) || whereProbes(where, facts).length > 0) return false;
  return filter === null || foregone(filter) === true;
}

/** The attributes that the filter tests. */
export function attributesIn(filter: Filter | null): string[] {
  return leaves(filter).flatMap((leaf) =>
    leaf.kind === "field" ? (attributeOf(leaf.name) ?? []) : [],
  );
}

/** The plan of a filter without segments, or of any part of it. */
export function planOf(filter: Filter | null, facts: Facts): Plan | null {
  const planned = (leaf: Leaf): Plan => {
    switch (leaf.kind) {
      case "field":
        return fieldMeets(leaf.name, leaf.test, facts);
      case "tagged":
        return taggedWithin(leaf.ref, spanOf(facts, leaf.test));
      case "split":
        return inSplit(leaf);
      case "search":
        return hasWords(leaf.text);
      default:
        return leaf;
    }
  };
  return filter && replaceLeaves(filter, planned);
}
