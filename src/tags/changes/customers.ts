import { chunkSize } from "../../bitmaps/sets.ts";
import { sql } from "../../db/sql.ts";
import { type Probe, probe } from "../../search/probes/probe.ts";

/** The customers whom the change changed, whatever has happened to their tags since. */
export function changedBy(changeId: number): Probe {
  const parts = sql`tag_change_parts p WHERE p.change_id = ${changeId}::int`;
  return probe({
    test: sql`EXISTS (SELECT FROM ${parts} AND p.chunk = c.id / ${chunkSize}
      AND get_bit(p.changed, c.id % ${chunkSize}) = 1)`,
    bits: () => sql`(SELECT bit_or(p.changed) & k.bits FROM ${parts} AND p.chunk = k.chunk)`,
  });
}
