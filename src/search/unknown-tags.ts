import type { Queryable } from "../db/sql.ts";
import { Refusal } from "../errors.ts";
import { named } from "../filter/tree.ts";
import { quote } from "../text.ts";
import type { Criteria } from "./criteria.ts";

/** The names in the filter that are no tag, as typed. Those in `besides` count as tags. */
export async function unknownTags(
  db: Queryable,
  { filter }: Pick<Criteria, "filter">,
  besides: readonly string[] = [],
): Promise<string[]> {
  const names = named(filter, "tag");
  if (names.length === 0) return [];
  const rows = await db.$queryRaw<{ name: string }[]>`/* unknown tags */
    SELECT name FROM unnest(${names}::text[]) WITH ORDINALITY given(name, n)
    WHERE NOT EXISTS (SELECT FROM tags WHERE key = name_key(given.name) OFFSET 0)
      AND name_key(name) <> ALL (ARRAY(SELECT name_key(unnest(${besides}::text[]))))
    ORDER BY n`;
  return rows.map((row) => row.name);
}

/** Whatever acts on a filter calls this: a mistyped exclusion would reach those it was to spare. */
export async function refuseUnknownTags(
  db: Queryable,
  criteria: Pick<Criteria, "filter">,
  besides: readonly string[] = [],
): Promise<void> {
  const unknown = await unknownTags(db, criteria, besides);
  if (unknown.length === 0) return;
  throw new Refusal("UNKNOWN_TAG", `There is no tag ${unknown.map(quote).join(" or ")}.`);
}
