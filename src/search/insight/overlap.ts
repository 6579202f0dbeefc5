import { sets } from "../../bitmaps/sets.ts";
import { inSnapshot, type Reader } from "../../db/database.ts";
import { join, queryOne, raw, sql } from "../../db/sql.ts";
import { Refusal } from "../../errors.ts";
import type { TagFilterInput } from "../../filter/input.ts";
import { limits } from "../../limits.ts";
import { readRequest } from "../criteria.ts";
import { createSteps, matching } from "../matches.ts";
import { planOf, resolveFilters } from "../resolve.ts";
import { refuseUnknownFieldsIn } from "../unknown.ts";

export interface Region {
  in: boolean[];
  count: number;
}

/** Every region, from that of all the filters to that of none. Together they are everyone. */
export async function readOverlap(
  reader: Reader,
  inputs: readonly TagFilterInput[],
): Promise<Region[]> {
  if (inputs.length < 2 || inputs.length > limits.overlapFilters) {
    throw new Refusal(
      inputs.length < 2 ? "BAD_USER_INPUT" : "LIMIT_EXCEEDED",
      `An overlap takes 2 to ${limits.overlapFilters} filters, but there are ${inputs.length}.`,
    );
  }
  const filters = inputs.map((filter) => readRequest({ filter }).filter);
  // A region is a number with a binary digit for each filter, the first filter's the highest.
  const marks = (region: number) =>
    filters.map((_, at) => ((region >> (filters.length - 1 - at)) & 1) === 1);
  const regions = Array.from({ length: 2 ** filters.length }, (_, region) => region);

  const { counts } = await inSnapshot(reader, async (db) => {
    const resolution = await resolveFilters(db, filters);
    await refuseUnknownFieldsIn(db, resolution, filters);
    const steps = createSteps();
    const each = filters.map((filter, at) => {
      const found = matching(steps, { plan: planOf(resolution, filter), trash: "EXCLUDE" });
      return sql`SELECT ${raw(`${at}`)} AS place, chunk, bits FROM (${found}) found`;
    });
    const columns = filters.map((_, at) =>
      raw(`bit_or(bits) FILTER (WHERE place = ${at}) AS filter${at}`),
    );
    const inAll = regions.slice(1).map((region) => {
      const named = marks(region).flatMap((marked, at) => (marked ? `filter${at}` : []));
      return raw(`coalesce(sum(bit_count(${named.join(" & ")})), 0)`);
    });
    const everyone = sql`(SELECT coalesce(sum(CASE set_id WHEN ${sets.everyone} THEN members ELSE -members END), 0)
      FROM tag_bitmaps WHERE set_id IN (${sets.everyone}, ${sets.trashed}))`;
    return queryOne<{ counts: number[] }>(
      db,
      sql`/* overlap */ ${steps.opening()} beside AS (
          SELECT ${join(columns)} FROM (${join(each, " UNION ALL ")}) each_filter GROUP BY chunk)
        SELECT ARRAY[${everyone}, ${join(inAll)}]::int[] AS counts FROM beside`,
    );
  });

  // Those are the counts in at least the marked filters. Take away those who are in another too.
  for (let digit = 1; digit < counts.length; digit *= 2) {
    for (const region of regions.filter((other) => (other & digit) === 0)) {
      counts[region] = (counts[region] ?? 0) - (counts[region | digit] ?? 0);
    }
  }
  return regions.reverse().map((region) => ({ in: marks(region), count: counts[region] ?? 0 }));
}
