import { join, raw, type Sql, sql } from "../db/sql.ts";
import { Refusal } from "../errors.ts";
import { limits } from "../limits.ts";
import type { Optional } from "../optional.ts";

export type DateRange = Optional<{ from: Date; until: Date }>;

export type WhereInput = Optional<{
  email: readonly string[];
  firstName: readonly string[];
  lastName: readonly string[];
  company: readonly string[];
  createdAt: DateRange;
  updatedAt: DateRange;
  attributes: Record<string, unknown>;
}>;

export interface Condition {
  /** On the row `customers c`. */
  test: Sql;
  /** Whether an index can find the rows that pass. */
  indexed: boolean;
  /** The parts of `test` that bound a column, by its name. */
  ranges: Partial<Record<string, Sql[]>>;
}

/** What `where` and `search` ask, or null if they ask for nothing. */
export function readCondition(where: WhereInput, search: string): Condition | null {
  const ranges = {
    created_at: within("c.created_at", where.createdAt ?? {}),
    updated_at: within("c.updated_at", where.updatedAt ?? {}),
  };
  const onFields = [
    anyOf(where.email, (values) => sql`email_key(c.email) = ANY (${each("email_key", values)})`),
    anyOf(where.firstName, sameText("c.first_name", "c.first_name_sort")),
    anyOf(where.lastName, sameText("c.last_name", "c.last_name_sort")),
    anyOf(where.company, sameText("c.company", "sort_key(c.company)")),
    ...Object.values(ranges),
    hasAttributes(where.attributes ?? {}),
  ].flat();
  const parts = [...onFields, ...containsWords(sql`c.search_text`, search)];
  if (parts.length === 0) return null;
  const indexed = onFields.length > 0 || hasTrigram(search);
  return { test: join(parts, " AND "), indexed, ranges };
}

function anyOf(
  values: readonly string[] | null | undefined,
  condition: (values: readonly string[]) => Sql,
): Sql[] {
  if (!values?.length) return [];
  if (values.length > limits.whereValues) {
    throw new Refusal("LIMIT_EXCEEDED", "A list in `where` may hold at most 10,000 values.");
  }
  // Trimmed, as they were when they were stored.
  return [condition(values.map((value) => value.trim()))];
}

function each(fold: string, values: readonly string[]): Sql {
  return sql`ARRAY(SELECT ${raw(fold)}(unnest(${values}::text[])))`;
}

/** The sort key is indexed but ignores accents, so it finds the rows and the text decides. */
function sameText(column: string, sortKey: string) {
  return (values: readonly string[]) =>
    sql`${raw(sortKey)} = ANY (${each("sort_key", values)})
      AND fold_case(${raw(column)}) IN (SELECT fold_case(unnest(${values}::text[])))`;
}

function within(column: string, { from, until }: DateRange): Sql[] {
  return [
    ...(from ? [sql`${raw(column)} >= ${from.toISOString()}::timestamptz`] : []),
    ...(until ? [sql`${raw(column)} < ${until.toISOString()}::timestamptz`] : []),
  ];
}

function hasAttributes(attributes: Record<string, unknown>): Sql[] {
  // An unset variable leaves its key behind, and asks for nothing.
  const values = Object.values(attributes).filter((value) => value !== undefined);
  if (values.length === 0) return [];
  const wanted = sql`${JSON.stringify(attributes)}::jsonb`;
  const contained = sql`c.attributes @> ${wanted}`;
  // Containment is indexed, but takes part of a list or an object for the whole.
  const nested = values.some((value) => typeof value === "object");
  return nested ? [contained, sql`c.attributes || ${wanted} = c.attributes`] : [contained];
}

/** One condition for each word of `search`, on a column of folded text. */
export function containsWords(column: Sql, search: string): Sql[] {
  // A lone accent folds to nothing, and would match everyone.
  const words = new Set(search.split(/[\s\u0085]+/).filter((word) => /\P{M}/u.test(word)));
  if (words.size > limits.searchWords) {
    throw new Refusal("LIMIT_EXCEEDED", `A search may have at most ${limits.searchWords} words.`);
  }
  return [...words].map((word) => {
    const folded = sql`fold_text(${word}::text)`;
    // With no trigram to look for, LIKE would read the whole index and then the whole table.
    if (!hasTrigram(word)) return sql`strpos(${column}, ${folded}) > 0`;
    // Escaped after folding, which can turn a full-width ％ into a plain one.
    return sql`${column} LIKE '%' || replace(replace(replace(
      ${folded}, '!', '!!'), '%', '!%'), '_', '!_') || '%' ESCAPE '!'`;
  });
}

/** Letters or digits: three together, or fewer beside a mark that starts or ends their word. */
function hasTrigram(text: string): boolean {
  return /[\p{L}\p{N}]{2}\S|[^\p{L}\p{N}\s][\p{L}\p{N}]/u.test(text);
}
