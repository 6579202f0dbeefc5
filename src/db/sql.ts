import { Prisma } from "./generated/client.ts";

export type Sql = Prisma.Sql;
export const { sql, join, raw, empty } = Prisma;

/** Where a statement can run: the pool itself, or a transaction. */
export type Queryable = Prisma.TransactionClient;

/** Runs a statement that always returns exactly one row. */
export async function queryOne<Row>(db: Queryable, statement: Sql): Promise<Row> {
  const [row] = await db.$queryRaw<Row[]>(statement);
  if (!row) throw new Error("Expected one row, but the statement returned none.");
  return row;
}
