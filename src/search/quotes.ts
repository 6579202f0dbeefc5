import { type Quoted, quotedIn, withoutQuoted } from "../filter/quoted.ts";
import type { Test } from "../filter/tests.ts";
import { printExpression } from "../filter/text/print.ts";
import type { Filter } from "../filter/tree.ts";
import type { Optional } from "../optional.ts";

// A stored selection or filter may quote a customer: in an event, a job's input or a segment.

/** The lists of `where`, which ask for nothing once empty. */
const listFields = ["email", "firstName", "lastName", "company"] as const;
export type ListField = (typeof listFields)[number];

/** The selection's own lists, which are nobody once empty. */
const keyFields = ["emails", "externalIds"] as const;
export type KeyList = (typeof keyFields)[number];

/** The keys of a stored selection under which there may be quotes. */
export const quotingKeys = ["where", "search", ...keyFields];

/** The parts of a selection that can quote anyone. */
export type Quoting = Optional<{
  ids: readonly string[];
  emails: readonly string[];
  externalIds: readonly string[];
  search: string;
  where: Optional<Record<ListField, readonly string[]> & { attributes: Record<string, unknown> }>;
}>;

/** One thing asked of a customer's fields. An attribute's text is the JSON of its key and value. */
export type Quote =
  | { field: ListField | KeyList | "search" | "attributes"; text: string }
  | ConditionQuote;

/** A filter's test of one value. Its text is how it prints. */
export type ConditionQuote = { field: "condition"; text: string; name: string; test: Test };

export function keyOf({ field, text }: Quote): string {
  return `${field} ${text}`;
}

export function quotesIn({ where, search, ...keys }: Quoting): Quote[] {
  return [
    ...keyFields.flatMap((field) => (keys[field] ?? []).map((text) => ({ field, text }))),
    ...listFields.flatMap((field) => (where?.[field] ?? []).map((text) => ({ field, text }))),
    ...Object.entries(where?.attributes ?? {}).map(attributeQuote),
    ...(search?.trim() ? [{ field: "search", text: search } as const] : []),
  ];
}

/** What a filter spells out. */
export function quotesInFilter<Ref>(filter: Filter<Ref> | null): Quote[] {
  return quotedIn(filter).map(quoteOf);
}

/** As `withoutQuoted`. */
export function filterWithout<Ref>(filter: Filter<Ref> | null, erases: (quote: Quote) => boolean) {
  return filter && withoutQuoted(filter, (quoted) => erases(quoteOf(quoted)));
}

function quoteOf(quoted: Quoted): Quote {
  if (quoted.kind === "search") return { field: "search", text: quoted.text };
  return { field: "condition", text: printExpression(quoted), ...quoted };
}

/**
 * The selection without the customer's id and the quotes that `erases` picks, or null if it has
 * none of them. `widened` tells that a whole condition went, so that it would select more.
 */
export function withoutQuotes<Selection extends Quoting>(
  selection: Selection,
  id: string,
  erases: (quote: Quote) => boolean,
): { selection: Selection; widened: boolean } | null {
  const erased = quotesIn(selection).filter(erases);
  if (erased.length === 0 && !selection.ids?.includes(id)) return null;

  const ids = selection.ids?.filter((other) => other !== id);
  const [emails, externalIds] = keyFields.map((field) =>
    selection[field]?.filter((text) => !erases({ field, text })),
  );
  const search = erased.some(({ field }) => field === "search") ? undefined : selection.search;
  const where = selection.where && { ...selection.where };
  if (where) {
    for (const field of listFields)
      where[field] &&= where[field].filter((text) => !erases({ field, text }));
    where.attributes &&= Object.fromEntries(
      Object.entries(where.attributes).filter((entry) => !erases(attributeQuote(entry))),
    );
  }
  const widened = erased.some(
    ({ field }) =>
      !keyFields.some((list) => list === field) &&
      !listFields.some((list) => list === field && where?.[list]?.length),
  );
  return { selection: { ...selection, ids, emails, externalIds, search, where }, widened };
}

function attributeQuote([key, value]: [string, unknown]): Quote {
  return { field: "attributes", text: JSON.stringify({ [key]: value }) };
}
