import { join, type Sql, sql } from "../db/sql.ts";
import { bitmapOf, sets, storedBits, tagIds } from "./bitmaps.ts";
import type { Trash } from "./criteria.ts";
import { type Filter, not } from "./filter.ts";

// Each expression here is the bitmap of one chunk, `k.chunk`. Null stands for no customer, as a
// missing row does, so `&` skips its work wherever a rare tag is absent.

const chunk = sql`k.chunk`;

/** The bitmap of the customers in chunk `k` that meet the filter. */
export function compileFilter(filter: Filter | null, trash: Trash): Sql {
  const parts = filter === null ? [] : filter.kind === "and" ? filter.of : [filter];
  return intersection(parts, {
    within: trash === "ONLY" ? [sets.trashed] : [],
    without: trash === "EXCLUDE" ? [sets.trashed] : [],
  });
}

function compile(filter: Filter): Sql {
  if (filter.kind === "or") return union(filter.of, []);
  return intersection(filter.kind === "and" ? filter.of : [filter], { within: [], without: [] });
}

/** What is wanted, less the union of what is not: one `~` however many tags are excluded. */
function intersection(parts: readonly Filter[], extra: { within: Sql[]; without: Sql[] }): Sql {
  const wanted = extra.within.map((set) => bitmapOf(set, chunk));
  const unwanted: Filter[] = [];
  const unwantedSets = [...extra.without];

  for (const part of parts) {
    if (part.kind === "tag") wanted.push(bitmapOf(sql`(${tagIds([part.ref])})[1]`, chunk));
    else if (part.kind === "or") wanted.push(union(part.of, []));
    else if (part.kind === "untagged") unwantedSets.push(sets.tagged);
    else if (part.kind !== "not") throw new Error(`Cannot compile a nested ${part.kind}.`);
    else if (part.of.kind === "untagged") wanted.push(bitmapOf(sets.tagged, chunk));
    else unwanted.push(not(part));
  }

  if (wanted.length === 0) wanted.push(bitmapOf(sets.everyone, chunk));
  const kept = sql`(${join(wanted, " & ")})`;
  if (unwanted.length + unwantedSets.length === 0) return kept;
  return sql`bits_except(${kept}, ${union(unwanted, unwantedSets)})`;
}

/** All of the tags and sets are read by one index scan. */
function union(parts: readonly Filter[], reserved: Sql[]): Sql {
  const flat = parts.flatMap((part) => (part.kind === "or" ? part.of : [part]));
  const names = flat.flatMap((part) => (part.kind === "tag" ? [part.ref] : []));
  const ids = [
    ...(reserved.length > 0 ? [sql`ARRAY[${join(reserved)}]`] : []),
    ...(names.length > 0 ? [tagIds(names)] : []),
  ];
  const terms = flat.filter((part) => part.kind !== "tag").map(compile);
  if (ids.length > 0) {
    terms.push(sql`(SELECT bit_or(${storedBits}) FROM tag_bitmaps b
      WHERE b.set_id = ANY (${join(ids, " || ")}) AND b.chunk = ${chunk})`);
  }
  if (terms.length === 1) return join(terms);
  return sql`(SELECT bit_or(bits) FROM unnest(ARRAY[${join(terms)}]) bits)`;
}
