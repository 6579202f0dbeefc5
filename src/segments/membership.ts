import { inSnapshot, type Reader } from "../db/database.ts";
import { judge } from "../search/insight/verdicts.ts";
import { resolveFilters } from "../search/resolve.ts";
import { allSegments, type Segment } from "./find.ts";

/** The segments that each customer is in now, by name. Someone in the trash is in none. */
export function segmentsOf(reader: Reader, ids: readonly number[]): Promise<Segment[][]> {
  return inSnapshot(reader, async (db) => {
    const segments = await allSegments(db);
    const filters = segments.map(({ filter }) => filter);
    const judged = await judge(db, await resolveFilters(db, filters), filters, ids);
    return ids.map((id) => {
      const customer = judged.get(id);
      return customer?.trashed === false
        ? segments.filter(({ filter }) => customer.meets(filter))
        : [];
    });
  });
}
