import { type Queryable, type Sql, sql } from "../db/sql.ts";

export const eventTypes = [
  "customer.created",
  "customer.updated",
  "customer.trashed",
  "customer.restored",
  "customer.purged",
  "customers.tagged",
  "customers.imported",
  "tag.renamed",
  "tag.merged",
  "tag.deleted",
  "attribute.declared",
  "segment.saved",
  "segment.deleted",
] as const;

export interface NewEvent {
  type: (typeof eventTypes)[number];
  actor: string | null;
  data: object;
  /** The customer whose data this holds, so that a purge can find it. */
  customerId?: number;
}

/** Writes the event in the transaction that makes the change. */
export async function recordEvent(tx: Queryable, event: NewEvent): Promise<void> {
  await tx.$executeRaw(eventStatement(event));
}

export function eventStatement({ type, actor, data, customerId }: NewEvent): Sql {
  return sql`/* record event */
    INSERT INTO events (type, actor, customer_id, data)
    VALUES (${type}, ${actor}, ${customerId ?? null}::int, ${JSON.stringify(data)}::jsonb)`;
}
