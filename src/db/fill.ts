import type pg from "pg";

// Filling tables is several times faster if their foreign keys and secondary indexes are checked
// and built once, afterwards. It takes the tables' owner, but no superuser.

export interface Postponable {
  kind: "index" | "key" | "trigger";
  /** This and `table` are quoted for SQL. */
  name: string;
  table: string;
  /** Of an index, what follows its name in CREATE INDEX. Of a key, what follows ADD CONSTRAINT. */
  definition: string;
}

/** What can wait until `tables` are filled: never a unique key. Indexes come first. */
export async function findPostponable(client: pg.Client, tables: readonly string[]) {
  const { rows } = await client.query<Postponable>(
    `/* what can be postponed */
     SELECT kind, quote_ident(name) AS name, owner::regclass::text AS table, definition FROM (
       SELECT 'index' AS kind, relname AS name, indrelid AS owner,
              substr(pg_get_indexdef(indexrelid, 0, true),
                     length('CREATE INDEX  ' || quote_ident(relname)) + 1) AS definition
       FROM pg_index JOIN pg_class ON oid = indexrelid
       WHERE indisvalid AND NOT indisunique AND NOT indisexclusion AND reltablespace = 0
       UNION ALL
       SELECT 'key', conname, conrelid, pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f'
       UNION ALL
       SELECT 'trigger', tgname, tgrelid, '' FROM pg_trigger WHERE NOT tgisinternal AND tgenabled = 'O') parts
     WHERE owner = ANY ($1::regclass[]) ORDER BY kind, name`,
    [tables],
  );
  return rows;
}

export const removal = ({ kind, name, table }: Postponable) =>
  ({
    index: `DROP INDEX ${name}`,
    key: `ALTER TABLE ${table} DROP CONSTRAINT ${name}`,
    trigger: `ALTER TABLE ${table} DISABLE TRIGGER ${name}`,
  })[kind];

export const restoration = ({ kind, name, table, definition }: Postponable) =>
  ({
    index: `CREATE INDEX ${name} ${definition}`,
    key: `ALTER TABLE ${table} ADD CONSTRAINT ${name} ${definition}`,
    trigger: `ALTER TABLE ${table} ENABLE TRIGGER ${name}`,
  })[kind];

/**
 * Runs `work`, which fills the empty `tables`, all or nothing: in the caller's transaction, which
 * locks everyone else out. `rebuildBitmaps` must follow. An import, which commits as it goes and
 * lets others in, takes the same steps one at a time: see `transfer/load/set-aside.ts`.
 */
export async function fillTables(
  client: pg.Client,
  tables: readonly string[],
  work: () => Promise<void>,
): Promise<void> {
  const parts = await findPostponable(client, tables);
  for (const part of parts) await client.query(removal(part));
  await work();
  for (const part of parts) await client.query(restoration(part));
}

export async function rebuildBitmaps(client: pg.Client): Promise<void> {
  await client.query("SELECT rebuild_bitmaps()");
}

const bitmapTables =
  "tag_bitmaps, time_bitmaps, tag_totals, bitmap_chunks, field_chunks, field_sets, field_slices";

/** Searches need fresh statistics and the visibility map now, not when autovacuum comes round. */
export async function vacuumFilled(client: pg.Client, tables: readonly string[]): Promise<void> {
  // Truncating empty pages would lock readers out.
  await client.query(`VACUUM (ANALYZE, TRUNCATE off) ${tables}, tags, ${bitmapTables}`);
}
