import { asBitmaps, bitmapOf, idsIn } from "../../bitmaps/sets.ts";
import { join, type Sql, sql } from "../../db/sql.ts";
import type { Span } from "../facts.ts";
import { bitsFrom, type Probe, probe } from "./probe.ts";
import { timeMeets } from "./values.ts";

/** Looking up one customer's tagging costs as much as this many steps along the index of times. */
const stepsPerLookUp = sql`10`;

/**
 * Was given the tag within the span. Whichever are fewest are read: the candidates who have the
 * tag, its taggings inside the span, or those outside it.
 */
export function taggedWithin(name: string, span: Span): Probe {
  const tagId = sql`(SELECT id FROM tags WHERE key = name_key((SELECT ${name}::text)))`;
  const within = (part: Span) => timeMeets(sql`ct.tagged_at`, part);
  const taggings = (part: Span, when: Sql) =>
    sql`SELECT customer_id AS id FROM customer_tags ct WHERE ${when} AND ct.tag_id = ${tagId} AND ${within(part)}`;
  const timeOf = (id: Sql) =>
    sql`(SELECT tagged_at FROM customer_tags WHERE customer_id = ${id} AND tag_id = ${tagId} OFFSET 0) ct`;
  const outside = [
    ...(span.from === null ? [] : [{ from: null, until: span.from }]),
    ...(span.until === null ? [] : [{ from: span.until, until: null }]),
  ];

  return probe({
    test: sql`EXISTS (SELECT FROM ${timeOf(sql`c.id`)} WHERE ${within(span)})`,
    late: true,
    bits(steps, from) {
      const held = steps.add(
        sql`SELECT k.chunk, k.bits & ${bitmapOf(tagId, sql`k.chunk`)} AS bits FROM ${from} k`,
      );
      // The count stops as soon as the taggings inside are known not to be the fewest.
      const route = steps.add(sql`
        SELECT CASE WHEN inside < least(budget, total / 2 + 1) THEN 'inside'
                    WHEN budget > total / 2 THEN 'outside' ELSE 'look up' END AS way
        FROM (SELECT coalesce(sum(bit_count(bits)), 0)::bigint * ${stepsPerLookUp} AS budget FROM ${held}) price,
          (SELECT coalesce(sum(members), 0) AS total FROM tag_totals WHERE tag_id = ${tagId}) tag,
          LATERAL (SELECT count(*) AS inside FROM (
            ${taggings(span, sql`true`)} ORDER BY ct.tagged_at LIMIT least(price.budget, tag.total / 2 + 1)) early) counted`);
      const chosen = (way: Sql) => sql`(SELECT way = ${way} FROM ${route})`;
      const ids = [
        sql`SELECT id FROM (${idsIn(held)}) candidate, LATERAL ${timeOf(sql`candidate.id`)}
          WHERE ${chosen(sql`'look up'`)} AND ${within(span)}`,
        taggings(span, chosen(sql`'inside'`)),
        ...outside.map((part) => taggings(part, chosen(sql`'outside'`))),
      ];
      const found = bitsFrom(steps.add(asBitmaps(join(ids, " UNION ALL "))));
      return sql`CASE WHEN ${chosen(sql`'outside'`)} THEN bits_except(${bitsFrom(held)}, ${found})
        ELSE k.bits & ${found} END`;
    },
  });
}
