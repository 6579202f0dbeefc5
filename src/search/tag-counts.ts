import { chunkSize, idsIn, opaque, sets, storedBits, tagIds } from "../bitmaps/sets.ts";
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

/** How many of `matches` have the tag. OFFSET 0 reads its bitmaps in one scan, not one for each chunk. */
export function overlap(tagId: Sql): Sql {
  return sql`(SELECT coalesce(sum(bit_count(m.bits & ${storedBits})), 0)
    FROM (SELECT * FROM tag_bitmaps WHERE set_id = ${tagId} OFFSET 0) b JOIN matches m USING (chunk))`;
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

// Microseconds, measured: to intersect one stored bitmap; to look up one customer; to count one
// tagging; to try one position for the sample.
const bitmapCost = raw("4");
const customerCost = raw("1.5");
const taggingCost = raw("0.12");
const drawCost = raw("0.1");

/** The sample aims at this many matches for each place in the list, and ten places more. */
const sampledPerPlace = 60;

/** A tag of the list is passed over with a chance below e^-33.2. For 250 of them, that is 10^-12. */
const surprise = raw("33.2");

/**
 * Counts that include the `size` largest, each exact. The leaders of a sample of the matches are
 * counted first, and the least of them sets the bar. Then come the rivals: the tags whose total
 * reaches the bar, unless the sample holds too few of them for that to be believed. Where reading the
 * matches' own taggings is cheaper than either step, that is done instead.
 *
 * Each draw is a position chosen afresh and at random, as many in every chunk: beside
 * `generate_series`, `random()` is called again for each row. So however the data lies, a tag's hits
 * are a sum of independent trials whose mean is in proportion to its count, and Chernoff's bound
 * holds: h or fewer hits, where m are expected, have a chance below e^(h - m) (m/h)^h.
 */
function countsOfCommonest(criteria: Criteria, size: number): Sql {
  const totals = tagTotals(criteria.trash);
  if (criteria.plan === null) return sql`SELECT * FROM (${totals}) totals WHERE count > 0`;

  const chunks = sql`(SELECT count(*) FROM matches)`;
  const cheaperByBitmaps = (tags: Sql) => sql`
    (SELECT coalesce(sum(least(count, ${chunks})), 0) FROM ${tags}) * ${bitmapCost} < (SELECT cost FROM by_rows)`;
  const wanted = opaque(sampledPerPlace * (size + 10));

  return sql`${withMatches(criteria)},
    totals AS MATERIALIZED (SELECT * FROM (${totals}) totals WHERE count > 0),
    by_rows AS MATERIALIZED (
      SELECT ${matchCount} * (${customerCost} + ${taggingCost} * (SELECT sum(count) FROM totals)::float8
        / (SELECT greatest(sum(members), 1) FROM tag_bitmaps WHERE set_id = ${sets.tagged})) AS cost),
    draws AS MATERIALIZED (
      SELECT CASE WHEN ${matchCount} > 4 * ${wanted} THEN least(
        ${wanted} * ${chunkSize}::float8 / ${matchCount}, cost / 3 / ${drawCost} / ${chunks})::int ELSE 0 END AS each
      FROM by_rows),
    drawn AS MATERIALIZED (
      SELECT chunk * ${chunkSize} + pos AS id FROM (
        SELECT chunk, bits, floor(random() * ${chunkSize})::int AS pos, generate_series(1, (SELECT each FROM draws))
        FROM matches OFFSET 0) tried
      WHERE get_bit(bits, pos) = 1),
    sampled AS MATERIALIZED (
      SELECT tag_id, count, coalesce(hits, 0)::float8 AS hits FROM totals LEFT JOIN (
        SELECT tag_id, count(*) AS hits
        FROM drawn, LATERAL (SELECT tag_id FROM customer_tags WHERE customer_id = drawn.id OFFSET 0) held
        GROUP BY tag_id) found USING (tag_id)),
    leaders AS MATERIALIZED (SELECT * FROM sampled ORDER BY hits DESC, count DESC LIMIT ${opaque(size + 2)}),
    led AS MATERIALIZED (
      SELECT tag_id, ${overlap(sql`tag_id`)} AS count FROM leaders
      WHERE ${cheaperByBitmaps(sql`leaders`)}),
    bar AS MATERIALIZED (
      SELECT least_count, least_count * (SELECT each FROM draws) / ${chunkSize}::float8 AS expected FROM coalesce(
        (SELECT count FROM led ORDER BY count DESC OFFSET ${opaque(Math.max(size - 1, 0))} LIMIT 1), 0) least_count),
    rivals AS MATERIALIZED (
      SELECT tag_id, count FROM sampled, bar
      WHERE tag_id NOT IN (SELECT tag_id FROM led) AND count >= least_count AND CASE WHEN hits < expected
        THEN expected - hits + hits * ln(greatest(hits, 1) / expected) < ${surprise} ELSE true END),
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
