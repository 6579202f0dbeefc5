import { sets, storedBits, tagIds } from "../bitmaps/sets.ts";
import { join, raw, type Sql, sql } from "../db/sql.ts";
import { not, partsOf } from "../filter/tree.ts";
import type { Trash } from "./criteria.ts";
import type { Plan } from "./probes/probe.ts";

// The part of a plan that names only tags. Each expression here is the bitmap of one chunk.
// Null stands for no customer, as a missing row does.

/** Stored sets to be combined: `bits` is an aggregate over their rows in `tag_bitmaps b`. */
interface Group {
  ids: Sql;
  bits: Sql;
}

/** Where an expression gets a group's bitmap from. */
type Read = (group: Group) => Sql;

/** One scan holds a bitmap for each group and chunk, and tests each row against each group. */
export const mostGroupsInOneScan = 8;

/**
 * A SELECT of `(chunk, bits)`: the customers that meet the filter. One scan of all the sets is a
 * quarter quicker than looking each up in each chunk, which is kept for filters of many groups.
 */
export function compileFilter(filter: Plan | null, trash: Trash): Sql {
  const parts = partsOf("and", filter);
  const expression = (read: Read) =>
    intersection(read, parts, {
      within: trash === "ONLY" ? [sets.trashed] : [],
      without: trash === "EXCLUDE" ? [sets.trashed] : [],
    });

  const groups: Group[] = [];
  const scanned = expression((group) => raw(`k.group${groups.push(group)}`));
  if (groups.length <= mostGroupsInOneScan) {
    const columns = groups.map(({ bits }, n) => sql`${bits} AS ${raw(`group${n + 1}`)}`);
    const ids = groups.map((group) => group.ids);
    return sql`SELECT k.chunk, ${scanned} AS bits FROM (
      SELECT b.chunk, ${join(columns)} FROM tag_bitmaps b
      WHERE b.set_id = ANY (${join(ids, " || ")}) AND ${mayMatch(sql`b.chunk`, parts)}
      GROUP BY b.chunk OFFSET 0) k`;
  }

  return sql`SELECT k.chunk, ${expression(lookUp)} AS bits FROM bitmap_chunks k
    WHERE ${mayMatch(sql`k.chunk`, parts)}`;
}

/** Whether the rarest required tag has a member in the chunk. Nothing is combined elsewhere. */
function mayMatch(chunk: Sql, parts: readonly Plan[]): Sql {
  const required = parts.flatMap((part) => (part.kind === "tag" ? [part.ref] : []));
  if (required.length === 0 || parts.length === 1) return sql`true`;
  const rarest = sql`SELECT id FROM unnest(${tagIds(required)}) required(id)
    ORDER BY (SELECT sum(members) FROM tag_totals WHERE tag_id = required.id) NULLS FIRST LIMIT 1`;
  // IS TRUE makes it a lookup in a hash table, where a join would change the plan of the scan.
  return sql`(${chunk} IN (SELECT chunk FROM tag_bitmaps WHERE set_id = (${rarest}))) IS TRUE`;
}

const lookUp: Read = ({ ids, bits }) =>
  sql`(SELECT ${bits} FROM tag_bitmaps b WHERE b.set_id = ANY (${ids}) AND b.chunk = k.chunk)`;

/** The customers of the chunk `k.chunk` who meet the filter, trashed or not. */
export function compileInChunk(filter: Plan): Sql {
  return compile(lookUp, filter);
}

function compile(read: Read, filter: Plan): Sql {
  if (filter.kind === "or") return union(read, filter.of, []);
  return intersection(read, partsOf("and", filter), { within: [], without: [] });
}

/** What is wanted, less the union of what is not: one `~` however many tags are excluded. */
function intersection(
  read: Read,
  parts: readonly Plan[],
  extra: { within: Sql[]; without: Sql[] },
): Sql {
  const names: string[] = [];
  const wanted: Sql[] = [];
  const wantedSets = new Set(extra.within);
  const unwanted: Plan[] = [];
  const unwantedSets = [...extra.without];

  for (const part of parts) {
    if (part.kind === "tag") names.push(part.ref);
    else if (part.kind === "or") wanted.push(union(read, part.of, []));
    else if (part.kind === "untagged") unwantedSets.push(sets.tagged);
    else if (part.kind !== "not") throw new Error(`Cannot compile a nested ${part.kind}.`);
    else if (part.of.kind === "untagged") wantedSets.add(sets.tagged);
    else unwanted.push(not(part));
  }

  if (names.length > 0) wanted.push(read(allOf(names)));
  if (wanted.length + wantedSets.size === 0) wantedSets.add(sets.everyone);
  for (const set of wantedSets) wanted.push(read(anyOf([], [set])));
  const kept = sql`(${join(wanted, " & ")})`;
  if (unwanted.length + unwantedSets.length === 0) return kept;
  return sql`bits_except(${kept}, ${union(read, unwanted, unwantedSets)})`;
}

function union(read: Read, parts: readonly Plan[], reserved: Sql[]): Sql {
  const flat = parts.flatMap((part) => (part.kind === "or" ? part.of : [part]));
  const names = flat.flatMap((part) => (part.kind === "tag" ? [part.ref] : []));
  const terms = flat.filter((part) => part.kind !== "tag").map((part) => compile(read, part));
  if (names.length + reserved.length > 0) terms.push(read(anyOf(names, reserved)));
  if (terms.length === 1) return join(terms);
  return sql`(SELECT bit_or(bits) FROM unnest(ARRAY[${join(terms)}]) bits)`;
}

function anyOf(names: string[], reserved: Sql[]): Group {
  const lists = [
    ...(reserved.length > 0 ? [sql`ARRAY[${join(reserved)}]`] : []),
    ...(names.length > 0 ? [tagIds(names)] : []),
  ];
  const ids = join(lists, " || ");
  return { ids, bits: sql`bit_or(${storedBits}) FILTER (WHERE b.set_id = ANY (${ids}))` };
}

/** A tag that is absent from the chunk, or unknown, has no row there: so the rows are counted. */
function allOf(names: string[]): Group {
  if (names.length === 1) return anyOf(names, []);
  const ids = tagIds(names);
  const own = sql`FILTER (WHERE b.set_id = ANY (${ids}))`;
  const distinct = sql`(SELECT count(DISTINCT name_key(name)) FROM unnest((SELECT ${names}::text[])) name)`;
  return {
    ids,
    bits: sql`CASE WHEN count(*) ${own} = ${distinct} THEN bit_and(${storedBits}) ${own} END`,
  };
}
