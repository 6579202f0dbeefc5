import { type Customer, customerColumns } from "../db/customer-row.ts";
import { type Queryable, queryOne, sql } from "../db/sql.ts";
import type { Criteria } from "./criteria.ts";
import { matchCount, withMatches } from "./matches.ts";
import { orderBy, positionKey } from "./order.ts";
import { pageOfMatches, type Run } from "./page-plan.ts";

export type SortedCustomer = Customer & { sortKey: string };

/** A run of the matches and the count of them all, from one statement. */
export async function readRun(
  db: Queryable,
  criteria: Criteria,
  run: Run,
): Promise<{ count: number; customers: SortedCustomer[] }> {
  // The outer join leaves one row, for the count, when the page is empty.
  type Row = { total: number } & (SortedCustomer | { id: null });
  const rows = await db.$queryRaw<Row[]>`/* page of matches */
    ${withMatches(criteria)}, ${pageOfMatches(criteria, run)}
    SELECT counted.total, ${customerColumns}, ${positionKey(run.order)} AS "sortKey"
    FROM (SELECT ${matchCount} AS total) counted
    LEFT JOIN (SELECT * FROM customers WHERE id = ANY (ARRAY(SELECT id FROM page)) OFFSET 0) c ON true
    ${orderBy(run.order)}`;
  return { count: rows[0]?.total ?? 0, customers: rows.filter((row) => row.id !== null) };
}

export async function countMatches(db: Queryable, criteria: Criteria): Promise<number> {
  const statement = sql`/* count matches */ ${withMatches(criteria)} SELECT ${matchCount} AS total`;
  return (await queryOne<{ total: number }>(db, statement)).total;
}

/** Depends on who matches and on nothing else, since `matches` leaves out the empty chunks. */
export async function checksumMatches(db: Queryable, criteria: Criteria): Promise<string> {
  const statement = sql`/* checksum of matches */ ${withMatches(criteria)}
    SELECT left(encode(sha256(coalesce(
      string_agg(int4send(chunk) || sha256(varbit_send(bits)), '' ORDER BY chunk), '')), 'hex'), 32)
      AS checksum
    FROM matches`;
  return (await queryOne<{ checksum: string }>(db, statement)).checksum;
}
