import { Refusal } from "../errors.ts";
import { limits } from "../limits.ts";

/**
 * The one tree that GraphQL input, expression text and saved segments all become. Tags and segments
 * go by name, except in storage, where they go by id. Where a filter may ask for nothing, it is null.
 */
export type Filter<Ref = string> =
  | Leaf<Ref>
  | { readonly kind: "not"; readonly of: Filter<Ref> }
  | { readonly kind: "and" | "or"; readonly of: readonly Filter<Ref>[] };

export type Leaf<Ref = string> = Named<Ref> | { readonly kind: "untagged" };
export type Named<Ref = string> = { readonly kind: "tag" | "segment"; readonly ref: Ref };

export const tag = (name: string): Filter => ({ kind: "tag", ref: name });
export const segment = (name: string): Filter => ({ kind: "segment", ref: name });
export const untagged: Filter = { kind: "untagged" };

export function not<Ref>(of: Filter<Ref>): Filter<Ref> {
  return of.kind === "not" ? of.of : { kind: "not", of };
}

/** Joins the parts that ask for something, flattening those of the same kind. */
export function combine<Ref>(
  kind: "and" | "or",
  parts: readonly (Filter<Ref> | null)[],
): Filter<Ref> | null {
  const of = parts.flatMap((part) => (part === null ? [] : part.kind === kind ? part.of : [part]));
  return of.length > 1 ? { kind, of } : (of[0] ?? null);
}

export function leaves<Ref>(filter: Filter<Ref> | null): Leaf<Ref>[] {
  if (filter === null) return [];
  if (!("of" in filter)) return [filter];
  return filter.kind === "not" ? leaves(filter.of) : filter.of.flatMap(leaves);
}

/** The tags, or the segments, that the filter names: each once, in order. */
export function named<Ref>(filter: Filter<Ref> | null, kind: Named["kind"]): Ref[] {
  return [...new Set(leaves(filter).flatMap((leaf) => (leaf.kind === kind ? [leaf.ref] : [])))];
}

/** The same filter with each tag and segment replaced. */
export function replaceNamed<From, To>(
  filter: Filter<From>,
  replace: (leaf: Named<From>) => Filter<To>,
): Filter<To> {
  if (filter.kind === "untagged") return filter;
  if (filter.kind === "not") return not(replaceNamed(filter.of, replace));
  if (!("of" in filter)) return replace(filter);
  const parts = filter.of.map((part) => replaceNamed(part, replace));
  return combine(filter.kind, parts) ?? { kind: filter.kind, of: parts };
}

export function checkTagCount(count: number): void {
  if (count <= limits.filterTags) return;
  throw new Refusal(
    "LIMIT_EXCEEDED",
    `A filter may name at most ${limits.filterTags} tags, counting those in its segments.`,
  );
}

export function checkDepth(depth: number): void {
  if (depth <= limits.filterDepth) return;
  throw new Refusal(
    "LIMIT_EXCEEDED",
    `A filter may nest at most ${limits.filterDepth} deep, counting its segments.`,
  );
}
