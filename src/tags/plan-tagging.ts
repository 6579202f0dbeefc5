import { bitmapOf, chunkSize } from "../bitmaps/sets.ts";
import { type Sql, sql } from "../db/sql.ts";
import type { Tag } from "../db/tag-row.ts";
import type { Criteria } from "../search/criteria.ts";
import { matchCount, withMatches } from "../search/matches.ts";
import type { TaggingPlan } from "./changes/write.ts";

export interface Wanted {
  add: Tag[];
  remove: Tag[];
  refresh: boolean;
  /** With any other number of matches, the plan writes nothing. */
  expectedCount: number | null;
}

/** The bitmaps leave out the taggings that are already as they should be. */
export function planTagging(
  criteria: Criteria,
  { add, remove, refresh, expectedCount }: Wanted,
): TaggingPlan {
  const held = bitmapOf(sql`tag_id`, sql`m.chunk`);
  const selected = (tags: Tag[]) => sql`
    FROM matches m, unnest(${tags.map((tag) => tag.id)}::int[]) tag_id
    WHERE ${matchCount} = coalesce(${expectedCount}::int, ${matchCount})`;
  const taggings = (bits: Sql) =>
    sql`m.chunk * ${chunkSize} + unnest(bit_positions(${bits})), tag_id`;
  const [lacking, having] = [sql`bits_except(m.bits, ${held})`, sql`m.bits & ${held}`];
  const given = (bits: Sql) =>
    sql`SELECT ${taggings(bits)}, statement_timestamp() ${selected(add)}`;

  return {
    source: withMatches(criteria),
    matched: matchCount,
    asked: sql`SELECT m.chunk, tag_id, m.bits, true ${selected(add)}
      UNION ALL SELECT m.chunk, tag_id, m.bits, false ${selected(remove)}`,
    adding: add.length > 0 ? given(lacking) : null,
    retiming: refresh ? given(having) : null,
    removing: remove.length > 0 ? sql`SELECT ${taggings(having)} ${selected(remove)}` : null,
  };
}
