import { type Queryable, sql } from "../db/sql.ts";
import {
  findStrays,
  keyOf,
  type Quoting,
  quotesIn,
  quotingKeys,
  withoutQuotes,
} from "../search/quotes.ts";
import type { Subject } from "./subject.ts";

const readAtOnce = 200;

/**
 * Takes a customer, whose row has just been deleted, out of the log. The events keep their places,
 * so that cursors and waiting deliveries still lead somewhere.
 *
 * An import leaves no record of the values that it replaced, so a former value cannot be known for
 * theirs. Bulk events therefore lose every value that fits nobody who is left.
 */
export async function eraseFromLog(tx: Queryable, subject: Subject): Promise<void> {
  const revised: { id: number; selection: Quoting }[] = [];
  for await (const events of quotingEvents(tx, subject.id)) {
    const strays = await findStrays(
      tx,
      events.flatMap(({ selection }) => quotesIn(selection)),
    );
    for (const { id, selection } of events) {
      const left = withoutQuotes(
        selection,
        subject.id,
        (quote) => strays.has(keyOf(quote)) || subject.isSpeltOutBy(quote),
      );
      if (left) revised.push({ id, selection: left.selection });
    }
  }

  // Only now, since readers of the log wait from here to the commit.
  await tx.$executeRaw`SELECT lock_event_log()`;
  await tx.$executeRaw`/* erase quotes */
    UPDATE events SET data = data || jsonb_build_object('selection', r.selection, 'erased', true)
    FROM jsonb_to_recordset(${JSON.stringify(revised)}::jsonb) r(id bigint, selection jsonb)
    WHERE events.id = r.id`;
  const data = JSON.stringify({ customer: { id: subject.id }, erased: true });
  await tx.$executeRaw`/* erase a customer's events */
    UPDATE events SET data = ${data}::jsonb, customer_id = NULL WHERE customer_id = ${subject.rowId}`;
}

/** The bulk events that list the id, or that may quote anyone, in batches. */
async function* quotingEvents(tx: Queryable, customerId: string) {
  const quoting = sql`type = 'customers.tagged' AND (data -> 'selection' ?| ${quotingKeys}::text[]
    OR data -> 'selection' -> 'ids' ? ${customerId}::text)`;
  // Each half has an index.
  const found = await tx.$queryRaw<{ id: number }[]>`/* events that quote */
    SELECT id::float8 FROM events WHERE position IS NULL AND ${quoting}
    UNION ALL SELECT id::float8 FROM events WHERE position IS NOT NULL AND ${quoting}`;
  for (let start = 0; start < found.length; start += readAtOnce) {
    const ids = found.slice(start, start + readAtOnce).map(({ id }) => id);
    const rows = await tx.$queryRaw<{ id: number; json: string }[]>`/* selections */
      SELECT id::float8, (data -> 'selection')::text AS json FROM events
      WHERE id = ANY (${ids}::bigint[])`;
    yield rows.map(({ id, json }) => ({ id, selection: JSON.parse(json) as Quoting }));
  }
}
