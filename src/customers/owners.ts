import { type Customer, customerColumns } from "../db/customer-row.ts";
import { lockSpaces } from "../db/locks.ts";
import { type Queryable, queryOne, sql } from "../db/sql.ts";
import { allWithTaggings, type TaggedCustomer } from "./customer.ts";
import type { Edit } from "./input.ts";

/** An e-mail address and an external id, as the unique indexes compare them. */
export interface Keys {
  emailKey: string | null;
  externalKey: string | null;
}

export type Owner = TaggedCustomer & Keys;

/** The keys of each edit, and the customers who have any of them. */
export async function findOwners(tx: Queryable, edits: readonly Edit[]) {
  const given = sql`unnest(${edits.map(({ text }) => text.email ?? null)}::text[],
    ${edits.map(({ text }) => text.externalId ?? null)}::text[]) WITH ORDINALITY given(email, external_id, n)`;
  // Upserts of one key take turns, so the second finds what the first made. Keys share 64 locks,
  // which keeps within PostgreSQL's lock table.
  await tx.$executeRaw`/* lock customer keys */
    SELECT pg_advisory_xact_lock(${lockSpaces.customerKey}::int, stripe # lock_key())
    FROM (SELECT DISTINCT hashtext(key) & 63 AS stripe
          FROM ${given}, unnest(ARRAY[email_key(email), index_key(external_id)]) key
          WHERE key IS NOT NULL ORDER BY 1) stripes`;
  const { json } = await queryOne<{ json: string }>(
    tx,
    sql`/* owners of keys */
      SELECT coalesce(json_agg(json_build_array(email_key, external_key,
        (SELECT id FROM customers WHERE email_key(email) = keys.email_key),
        (SELECT id FROM customers WHERE index_key(external_id) = keys.external_key AND external_id IS NOT NULL))
        ORDER BY n), '[]')::text AS json
      FROM (SELECT n, email_key(email), index_key(external_id) AS external_key FROM ${given} OFFSET 0) keys`,
  );
  const rows: [string | null, string | null, number | null, number | null][] = JSON.parse(json);
  return rows.map(([emailKey, externalKey, ...owners]) => ({
    emailKey,
    externalKey,
    ownerIds: owners.filter((id) => id !== null),
  }));
}

/** The customers as they are once locked, which may be with other keys than they were found by. */
export async function lockOwners(tx: Queryable, ids: readonly number[]): Promise<Owner[]> {
  if (ids.length === 0) return [];
  const rows = await tx.$queryRaw<(Customer & Keys)[]>`/* lock owners */
    SELECT ${customerColumns}, email_key(c.email) AS "emailKey", index_key(c.external_id) AS "externalKey"
    FROM customers c WHERE c.id = ANY (ARRAY(SELECT unnest(${ids}::int[])))
    ORDER BY c.id FOR NO KEY UPDATE`;
  return allWithTaggings(tx, rows);
}
