import type { Queryable } from "../db/sql.ts";
import { keyOf, quotesInFilter } from "../search/quotes.ts";
import { findStrays } from "../search/strays.ts";
import { allSegments, type Segment } from "../segments/find.ts";
import type { Subject } from "./subject.ts";

/**
 * The segments that quote a customer whose row has just been deleted. They are left as they are:
 * one that excludes an address has to go on excluding it, and only its owner can decide otherwise.
 */
export async function segmentsQuoting(tx: Queryable, subject: Subject): Promise<Segment[]> {
  const all = (await allSegments(tx)).map((segment) => ({
    segment,
    quotes: quotesInFilter(segment.filter),
  }));
  const theirs = await findStrays(
    tx,
    all.flatMap(({ quotes }) => quotes.filter(subject.fits)),
  );
  return all.flatMap(({ segment, quotes }) =>
    quotes.some((quote) => theirs.has(keyOf(quote)) || subject.isSpeltOutBy(quote)) ? segment : [],
  );
}
