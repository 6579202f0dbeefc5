import { type Queryable, raw, sql } from "../db/sql.ts";
import { plannedEachTime } from "../db/statement-names.ts";
import type { Optional } from "../optional.ts";
import { resolveCriteria } from "./criteria.ts";
import { rowMeets } from "./row-tests.ts";

// A stored selection may quote a customer: in a bulk event, and in a job's input.

const sameEmail = "email_key(c.email) = email_key(value)";

/** The lists of `where`, which ask for nothing once empty. */
const lists = {
  email: sameEmail,
  firstName: sameText("c.first_name", "c.first_name_sort"),
  lastName: sameText("c.last_name", "c.last_name_sort"),
  company: sameText("c.company", "sort_key(c.company)"),
};

type ListField = keyof typeof lists;
const listFields = Object.keys(lists) as ListField[];

/** The selection's own lists, which are nobody once empty. */
const keyLists = {
  emails: sameEmail,
  externalIds: "index_key(c.external_id) = index_key(value) AND c.external_id IS NOT NULL",
};

type KeyList = keyof typeof keyLists;
const keyFields = Object.keys(keyLists) as KeyList[];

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
export interface Quote {
  field: ListField | KeyList | "search" | "attributes";
  text: string;
}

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

/** The keys of the quotes that fit no customer, trashed or not. */
export async function findStrays(db: Queryable, quotes: Quote[]): Promise<Set<string>> {
  const distinct = [...new Map(quotes.map((quote) => [keyOf(quote), quote])).values()];
  const strays: Quote[] = [];
  for (const [field, fits] of Object.entries({ ...lists, ...keyLists }) as [
    Quote["field"],
    string,
  ][]) {
    const texts = distinct.flatMap((quote) => (quote.field === field ? quote.text : []));
    if (texts.length === 0) continue;
    const rows = await db.$queryRaw<{ text: string }[]>`/* values that nobody has */
      SELECT text FROM unnest(${texts}::text[], ${texts.map((text) => text.trim())}::text[]) given(text, value)
      WHERE NOT EXISTS (SELECT FROM customers c WHERE ${raw(fits)} OFFSET 0)`;
    strays.push(...rows.map(({ text }) => ({ field, text })));
  }
  for (const quote of distinct) {
    if (quote.field !== "search" && quote.field !== "attributes") continue;
    const { plan } = await resolveCriteria(db, {
      search: quote.field === "search" ? quote.text : null,
      where: quote.field === "attributes" ? { attributes: JSON.parse(quote.text) } : null,
    });
    if (!plan) continue;
    const found = await db.$queryRaw<unknown[]>(
      sql`${raw(plannedEachTime)} SELECT 1 AS found FROM customers c WHERE ${rowMeets(plan)} LIMIT 1`,
    );
    if (found.length === 0) strays.push(quote);
  }
  return new Set(strays.map(keyOf));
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
    ({ field }) => !(field in keyLists) && !(field in lists && where?.[field as ListField]?.length),
  );
  return { selection: { ...selection, ids, emails, externalIds, search, where }, widened };
}

function attributeQuote([key, value]: [string, unknown]): Quote {
  return { field: "attributes", text: JSON.stringify({ [key]: value }) };
}

function sameText(column: string, sortKey: string): string {
  return `${sortKey} = sort_key(value) AND fold_case(${column}) = fold_case(value)`;
}
