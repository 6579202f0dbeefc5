import pg from "pg";
import type { Table } from "./manifest.ts";

/**
 * Adds the columns that the backup has and the tables lack, which are the user's own, so that their
 * values are restored. Returns a line about each, saying what the backup could not bring.
 */
export async function addOwnColumns(client: pg.Client, tables: Table[]): Promise<string[]> {
  const notes = [];
  for (const { name, columns, types, generated = [] } of tables) {
    const table = pg.escapeIdentifier(name);
    const { rows } = await client.query<{ name: string }>(
      "SELECT attname AS name FROM pg_attribute WHERE attrelid = $1::regclass AND NOT attisdropped",
      [table],
    );
    const missing = (column: string) => !rows.some((row) => row.name === column);

    for (const [at, column] of columns.entries()) {
      if (!missing(column)) continue;
      const was = types?.[at];
      const known = was !== undefined && (await isType(client, was));
      const type = known ? was : "text";
      await client.query(`ALTER TABLE ${table} ADD ${pg.escapeIdentifier(column)} ${type}`);
      const why = was ? `this database has no type ${was}` : "the backup does not give its type";
      notes.push(
        `Your own column ${name}.${column} has its values, as ${known ? type : `text, since ${why}`}. ` +
          "Any default, constraint or index on it is yours to add again.",
      );
    }
    for (const column of generated.filter(missing)) {
      notes.push(`Your own generated column ${name}.${column} is yours to add again.`);
    }
  }
  return notes;
}

/** Text that is more than a type's name is an error here, and so never reaches ALTER TABLE. */
async function isType(client: pg.Client, type: string): Promise<boolean> {
  return (await client.query("SELECT WHERE to_regtype($1) IS NOT NULL", [type])).rowCount === 1;
}
