import { type Queryable, queryOne, raw, sql } from "../db/sql.ts";
import { Refusal } from "../errors.ts";
import { decodeId } from "../ids.ts";
import { limits } from "../limits.ts";
import type { Optional } from "../optional.ts";
import { listTests } from "../search/list-tests.ts";
import { quote } from "../text.ts";

/** How each of a selection's lists names the customer `c`. */
const lookups = {
  ids: sql`c.id = given.value::int`,
  emails: raw(listTests.emails),
  externalIds: raw(listTests.externalIds),
};

type ListName = keyof typeof lookups;
export type Lists = Optional<Record<ListName, readonly string[]>>;

export interface Listed {
  /** The rows that the list names. */
  ids: number[];
  /** Its entries that name nobody outside the trash, as they were given, each once. */
  notFound: string[];
}

/** The selection's one list, or null if it has none. */
export async function findListed(db: Queryable, lists: Lists): Promise<Listed | null> {
  const [name, second] = (Object.keys(lookups) as ListName[]).filter((key) => lists[key]);
  if (!name) return null;
  if (second) {
    const message = "Give only one of `ids`, `emails` and `externalIds`.";
    throw new Refusal("INVALID", message, [second]);
  }
  const given = lists[name] ?? [];
  if (given.length > limits.selectionIds) {
    throw new Refusal("LIMIT_EXCEEDED", `A selection may list at most 10,000 ${name}.`, [name]);
  }
  // Trimmed, as they were when they were stored.
  const values = given.map(name === "ids" ? readId : (text) => text.trim());
  const { json } = await queryOne<{ json: string }>(
    db,
    sql`/* listed customers */
      SELECT coalesce(json_agg((
        SELECT c.id FROM customers c WHERE ${lookups[name]} AND c.trashed_at IS NULL) ORDER BY n), '[]')::text AS json
      FROM unnest(${values}::text[]) WITH ORDINALITY given(value, n)`,
  );
  const found: (number | null)[] = JSON.parse(json);
  return {
    ids: [...new Set(found.filter((id) => id !== null))],
    notFound: [...new Set(given.filter((_, index) => found[index] === null))],
  };
}

function readId(text: string, index: number): string {
  const id = decodeId("Customer", text);
  if (id !== undefined) return String(id);
  throw new Refusal("INVALID", `${quote(text)} is not a customer's id.`, ["ids", String(index)]);
}
