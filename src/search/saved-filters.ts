import { type Queryable, sql } from "../db/sql.ts";
import { Refusal } from "../errors.ts";
import { printedDepth } from "../filter/text/print.ts";
import {
  checkDepth,
  checkTagCount,
  type Filter,
  leaves,
  named,
  replaceNamed,
} from "../filter/tree.ts";
import { quote } from "../text.ts";

/** A stored filter, and the name of each id in it. */
export interface SavedFilterRow {
  filter: Filter<number>;
  tag: Record<number, string>;
  segment: Record<number, string>;
}

/** The select list that makes a `SavedFilterRow` of `segments s`. */
export const savedFilterColumns = sql`s.filter,
  (SELECT jsonb_object_agg(t.id, t.name) FROM segment_tags used
   JOIN tags t ON t.id = used.tag_id WHERE used.segment_id = s.id) AS tag,
  (SELECT jsonb_object_agg(p.id, p.name) FROM segment_parts used
   JOIN segments p ON p.id = used.part_id WHERE used.segment_id = s.id) AS segment`;

export function withNames(row: SavedFilterRow): Filter {
  return replaceNamed(row.filter, ({ kind, ref }) => {
    const name = row[kind][ref];
    if (name === undefined) throw new Error(`A filter names ${kind} ${ref} without holding it.`);
    return { kind, ref: name };
  });
}

async function readSavedFilters(db: Queryable, names: string[]): Promise<Map<string, Filter>> {
  const rows = await db.$queryRaw<(SavedFilterRow & { name: string })[]>`/* saved filters */
    SELECT given.name, ${savedFilterColumns}
    FROM unnest(${names}::text[]) given(name) JOIN segments s ON s.key = name_key(given.name)`;
  return new Map(rows.map((row) => [row.name, withNames(row)]));
}

/** Replaces each segment by its filter. `db` should be one snapshot: it takes a read for each level. */
export async function expandSegments(db: Queryable, filter: Filter): Promise<Filter> {
  const saved = new Map<string, Filter>();
  let wanted = named(filter, "segment");
  if (wanted.length === 0) return filter;

  for (let level = 1; wanted.length > 0; level++) {
    checkDepth(level);
    checkTagCount(wanted.length);
    const found = await readSavedFilters(db, wanted);
    for (const [name, part] of found) saved.set(name, part);
    const parts = new Set([...found.values()].flatMap((part) => named(part, "segment")));
    wanted = [...parts].filter((name) => !saved.has(name));
  }

  // Counted on the way, since segments that each name the last one twice double at every level.
  let size = 0;
  const expand = (part: Filter, level: number): Filter => {
    checkDepth(level);
    size += leaves(part).filter((leaf) => leaf.kind !== "segment").length;
    checkTagCount(size);
    return replaceNamed(part, (leaf) => {
      if (leaf.kind === "tag") return leaf;
      const inner = saved.get(leaf.ref);
      if (!inner) throw new Refusal("NOT_FOUND", `There is no segment ${quote(leaf.ref)}.`);
      return expand(inner, level + 1);
    });
  };
  const expanded = expand(filter, 0);
  checkDepth(printedDepth(expanded));
  return expanded;
}
