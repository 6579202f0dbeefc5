import { distance } from "fastest-levenshtein";
import type { Queryable } from "../db/sql.ts";

/** The tag that `name` is most likely a slip for, or null if none is near. */
export async function nearestTag(db: Queryable, name: string): Promise<string | null> {
  // Trigrams shortlist, and edits decide: in a short name one slip can break every trigram.
  const shortlist = await db.$queryRaw<{ name: string; folded: string; typed: string }[]>`
    /* tags like a name */
    SELECT name, name_sort AS folded, typed FROM tags, fold_text(name_key(${name}::text)) typed
    ORDER BY similarity(name_sort, typed) DESC, abs(length(name_sort) - length(typed)), id LIMIT 2000`;

  let nearest: { name: string; edits: number } | undefined;
  for (const tag of shortlist) {
    const edits = editsBetween(tag.typed, tag.folded);
    const near = edits <= Math.max(1, tag.typed.length / 3) || tag.folded.startsWith(tag.typed);
    if (near && edits < (nearest?.edits ?? Infinity)) nearest = { name: tag.name, edits };
  }
  return nearest?.name ?? null;
}

/** Two letters swapped are one slip, though two edits. */
function editsBetween(typed: string, known: string): number {
  const edits = distance(typed, known);
  const letters = (text: string) => [...text].sort().join("");
  return edits === 2 && letters(typed) === letters(known) ? 1 : edits;
}
