import { type Queryable, sql } from "../db/sql.ts";
import { Refusal } from "../errors.ts";
import { printedDepth } from "../filter/text/print.ts";
import {
  checkDepth,
  checkTagCount,
  type Filter,
  leafCounter,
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

function readSavedFilters(db: Queryable, names: string[]) {
  return db.$queryRaw<(SavedFilterRow & { name: string })[]>`/* saved filters */
    SELECT given.name, ${savedFilterColumns}
    FROM unnest(${names}::text[]) given(name) JOIN segments s ON s.key = name_key(given.name)`;
}

export interface Expansion {
  filter: Filter | null;
  /** The name under which each of the segments' tags stands in it, by id. */
  tags: Map<number, string>;
}

/** Replaces each segment by its filter. `db` should be one snapshot: it takes a read for each level. */
export async function expandSegments(db: Queryable, filter: Filter | null): Promise<Expansion> {
  const saved = new Map<string, Filter>();
  const tags = new Map<number, string>();
  let wanted = named(filter, "segment");
  if (filter === null || wanted.length === 0) return { filter, tags };

  for (let level = 1; wanted.length > 0; level++) {
    checkDepth(level);
    checkTagCount(wanted.length);
    const parts = new Set<string>();
    for (const row of await readSavedFilters(db, wanted)) {
      const part = withNames(row);
      saved.set(row.name, part);
      for (const name of named(part, "segment")) parts.add(name);
      for (const [id, name] of Object.entries(row.tag ?? {})) tags.set(Number(id), name);
    }
    wanted = [...parts].filter((name) => !saved.has(name));
  }

  // Counted on the way, since segments that each name the last one twice double at every level.
  const count = leafCounter();
  const expand = (part: Filter, level: number): Filter => {
    checkDepth(level);
    for (const leaf of leaves(part)) if (leaf.kind !== "segment") count(leaf);
    return replaceNamed(part, (leaf) => {
      if (leaf.kind === "tag") return leaf;
      const inner = saved.get(leaf.ref);
      if (!inner) throw new Refusal("NOT_FOUND", `There is no segment ${quote(leaf.ref)}.`);
      return expand(inner, level + 1);
    });
  };
  const expanded = expand(filter, 0);
  checkDepth(printedDepth(expanded));
  return { filter: expanded, tags };
}
