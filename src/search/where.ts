import { isDeepStrictEqual } from "node:util";
import { opaque } from "../bitmaps/sets.ts";
import { join, raw, type Sql, sql } from "../db/sql.ts";
import { Refusal } from "../errors.ts";
import { limits } from "../limits.ts";
import type { Optional } from "../optional.ts";
import { convertValue } from "../values/convert.ts";
import type { Facts } from "./facts.ts";
import { hasKeyOf, type KeyedField } from "./probes/fields.ts";
import { type Probe, probe } from "./probes/probe.ts";
import { inSets } from "./probes/sets.ts";
import { timeWithin } from "./probes/slices.ts";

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

/** What `where` asks. Unlike a filter's tests, it takes white space and JSON's types as they are. */
export function whereProbes(where: WhereInput, facts: Facts): Probe[] {
  return [
    anyOf("email", where.email),
    anyOf("first_name", where.firstName),
    anyOf("last_name", where.lastName),
    anyOf("company", where.company),
    within("created_at", where.createdAt ?? {}),
    within("updated_at", where.updatedAt ?? {}),
    givenAttributes(where).map(([name, value]) => hasExactly(name, value, facts)),
  ].flat();
}

/** An unset variable leaves its key behind, and asks for nothing. */
export function givenAttributes({ attributes }: WhereInput): [string, unknown][] {
  return Object.entries(attributes ?? {}).filter(([, value]) => value !== undefined);
}

function anyOf(field: KeyedField, given: readonly string[] | null | undefined): Probe[] {
  if (!given?.length) return [];
  if (given.length > limits.whereValues) {
    throw new Refusal("LIMIT_EXCEEDED", "A list in `where` may hold at most 10,000 values.");
  }
  // Trimmed, as they were when they were stored.
  const values = given.map((value) => value.trim());
  const found = hasKeyOf(field, values);
  const same = sql`fold_case(${raw(`c.${field}`)}) IN (SELECT fold_case(unnest(${values}::text[])))`;
  return [probe({ test: field === "email" ? found : sql`${found} AND ${same}`, indexed: true })];
}

function within(column: "created_at" | "updated_at", { from, until }: DateRange): Probe[] {
  const micro = (time: Date | null | undefined) => (time ? BigInt(time.getTime()) * 1000n : null);
  return from || until ? [timeWithin(column, { from: micro(from), until: micro(until) })] : [];
}

/** The value as given, or as its declaration has converted it: so it finds whom it found before. */
function hasExactly(name: string, value: unknown, { attributes }: Facts): Probe {
  const declared = attributes.get(name)?.declared;
  const converted = (declared && convertValue(declared, value)) ?? value;
  const values = isDeepStrictEqual(converted, value) ? [value] : [value, converted];
  const either = (test: (value: unknown) => Sql) => sql`(${join(values.map(test), " OR ")})`;

  const test = either((wanted) => {
    const part = sql`${JSON.stringify({ [name]: wanted })}::jsonb`;
    // Containment is indexed, but takes part of a list or an object for the whole.
    if (typeof wanted !== "object") return sql`c.attributes @> ${part}`;
    return sql`c.attributes @> ${part} AND c.attributes || ${part} = c.attributes`;
  });
  const hasSets = declared?.indexed && (declared.type === "TEXT" || declared.type === "BOOLEAN");
  if (!hasSets || typeof value === "object") return probe({ test, indexed: true });

  const wanted = sql`jsonb_array_elements((SELECT ${JSON.stringify(values)}::jsonb))`;
  const which = sql`b.key = ANY (ARRAY(SELECT value_key(v.value) FROM ${wanted} v))
    AND nullif(b.value, '')::jsonb = ANY (ARRAY(SELECT ${wanted}))`;
  return inSets(opaque(declared.id), which, test);
}
