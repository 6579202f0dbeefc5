import type pg from "pg";
import { type Queryable, type Sql, sql } from "../db/sql.ts";
import type { Declaration, Declarations } from "../values/convert.ts";

export const declarationColumns = sql`name, type, decimal_mark AS "decimalMark", date_order AS "dateOrder"`;

export type NamedDeclaration = Declaration & { name: string };

/**
 * The declarations by which to convert a write, which hold until its transaction ends.
 * Call it after `lockBulk`, if that is taken, and before any other lock.
 */
export function shareDeclarations(tx: Queryable | pg.Client): Promise<Declarations> {
  return read(tx, sql`share_declarations()`);
}

export function readDeclarations(db: Queryable | pg.Client): Promise<Declarations> {
  return read(db, sql`declared_attributes`);
}

/** As one value, which costs a writer less than a row for each. */
async function read(db: Queryable | pg.Client, source: Sql): Promise<Declarations> {
  const statement = sql`/* declarations */
    SELECT coalesce(json_agg(d), '[]')::text AS json FROM (SELECT ${declarationColumns} FROM ${source}) d`;
  const [row] =
    "$queryRaw" in db
      ? await db.$queryRaw<{ json: string }[]>(statement)
      : (await db.query<{ json: string }>(statement.text)).rows;
  const all: NamedDeclaration[] = JSON.parse(row?.json ?? "[]");
  return new Map(all.map((declaration) => [declaration.name, declaration]));
}
