import { idsIn, opaque, sets, storedBits, tagIds } from "../bitmaps/sets.ts";
import { servedSize } from "../cursors.ts";
import { type Queryable, raw, type Sql, sql } from "../db/sql.ts";
import type { Tag } from "../db/tag-row.ts";
import { checkTagCount } from "../filter/tree.ts";
import type { Optional } from "../optional.ts";
import type { Criteria, Trash } from "./criteria.ts";
import { matchCount, withMatches } from "./matches.ts";

export interface TagCount {
  tag: Tag;
  count: number;
}

export type TagCountsInput = Optional<{ first: number; tags: readonly string[] }>;

/** How many of the matches have each of `tags`, or else each of the commonest. Largest first. */
export function countTags(
  db: Queryable,
  criteria: Criteria,
  { first, tags }: TagCountsInput,
): Promise<TagCount[]> {
  const size = servedSize(first ?? 20, "`first`");
  checkTagCount(tags?.length ?? 0);
  return largest(db, tags ? countsOf(criteria, tags) : countsOfCommonest(criteria, size), size);
}

/** A SELECT of `(tag_id, count)`: how many customers have each tag, with no bitmap read. */
export function tagTotals(trash: Trash): Sql {
  const share = { EXCLUDE: "members - trashed", INCLUDE: "members", ONLY: "trashed" }[trash];
  return sql`SELECT tag_id, sum(${raw(share)}) AS count FROM tag_totals GROUP BY tag_id`;
}

/** How many of `matches` have the tag. */
export function overlap(tagId: Sql): Sql {
  return sql`(SELECT coalesce(sum(bit_count(m.bits & ${storedBits})), 0)
    FROM tag_bitmaps b JOIN matches m USING (chunk) WHERE b.set_id = ${tagId})`;
}

async function largest(db: Queryable, counts: Sql, size: number): Promise<TagCount[]> {
  const rows = await db.$queryRaw<(Tag & { count: number })[]>`/* tag counts */
    SELECT t.id, t.name, counts.count::int
    FROM (SELECT * FROM (${counts}) counts ORDER BY count DESC
          FETCH FIRST (${opaque(size)}) ROWS WITH TIES) counts
    JOIN tags t ON t.id = counts.tag_id
    ORDER BY counts.count DESC, t.name_sort, t.id LIMIT ${opaque(size)}`;
  return rows.map(({ id, name, count }) => ({ tag: { id, name }, count }));
}

function countsOf(criteria: Criteria, names: readonly string[]): Sql {
  return sql`${withMatches(criteria)}
    SELECT tag_id, ${overlap(sql`tag_id`)} AS count FROM unnest(${tagIds(names)}) tag_id`;
}

// Microseconds, measured: to intersect one stored bitmap; to look up one customer; to count one tagging.
const bitmapCost = raw("6");
const customerCost = raw("1");
const taggingCost = raw("0.12");

/**
 * Counts that include the `size` largest. A tag's total bounds its count among the matches. So the
 * tags with the largest totals are counted first, and then only those whose total could still reach
 * the list. Where reading the matches' own taggings is cheaper than either step, that is done instead.
 */
function countsOfCommonest(criteria: Criteria, size: number): Sql {
  const totals = tagTotals(criteria.trash);
  if (criteria.plan === null) {
    return sql`SELECT * FROM (${totals}) totals WHERE count > 0`;
  }
  const cheaperByBitmaps = (tags: Sql) => sql`
    (SELECT coalesce(sum(least(count, (SELECT count(*) FROM matches))), 0) FROM ${tags}) * ${bitmapCost}
    < (SELECT cost FROM by_rows)`;

  return sql`${withMatches(criteria)},
    totals AS MATERIALIZED (SELECT * FROM (${totals}) totals WHERE count > 0),
    by_rows AS MATERIALIZED (
      SELECT ${matchCount} * (${customerCost} + ${taggingCost} * (SELECT sum(count) FROM totals)
        / (SELECT greatest(sum(members), 1) FROM tag_bitmaps WHERE set_id = ${sets.tagged})) AS cost),
    leaders AS MATERIALIZED (SELECT * FROM totals ORDER BY count DESC LIMIT ${opaque(2 * size)}),
    led AS MATERIALIZED (
      SELECT tag_id, ${overlap(sql`tag_id`)} AS count FROM leaders
      WHERE ${cheaperByBitmaps(sql`leaders`)}),
    rivals AS MATERIALIZED (
      SELECT * FROM totals WHERE tag_id NOT IN (SELECT tag_id FROM led) AND count >= coalesce(
        (SELECT count FROM led ORDER BY count DESC OFFSET ${opaque(Math.max(size - 1, 0))} LIMIT 1), 0)),
    method AS MATERIALIZED (SELECT ${cheaperByBitmaps(sql`rivals`)} AS by_bitmaps),
    counted AS MATERIALIZED (
      SELECT * FROM led
      UNION ALL
      SELECT tag_id, ${overlap(sql`tag_id`)} FROM rivals WHERE (SELECT by_bitmaps FROM method)
      UNION ALL
      SELECT * FROM (
        SELECT tag_id, count(*) FROM customer_tags
        WHERE NOT (SELECT by_bitmaps FROM method) AND customer_id = ANY (ARRAY(${idsIn(sql`matches`)}))
        GROUP BY tag_id OFFSET 0) by_row
      WHERE tag_id NOT IN (SELECT tag_id FROM led))
    SELECT * FROM counted WHERE count > 0`;
}
