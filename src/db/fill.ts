import type pg from "pg";

/**
 * Runs `work`, which fills the empty `tables`, inside the caller's transaction and several times
 * faster than row by row: their triggers, foreign keys and secondary indexes are set aside, then
 * built and checked once. `rebuildBitmaps` must follow. It takes the tables' owner, but no superuser.
 */
export async function fillTables(
  client: pg.Client,
  tables: readonly string[],
  work: () => Promise<void>,
): Promise<void> {
  const { rows } = await client.query<{ before: string; after: string }>(
    `/* what to set aside */
     SELECT 1 AS step, format('DROP INDEX %s', indexrelid::regclass) AS before,
            pg_get_indexdef(indexrelid) AS after
     FROM pg_index WHERE indrelid = ANY ($1::regclass[])
       AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid)
     UNION ALL
     SELECT 2, format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname),
            format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname,
                   pg_get_constraintdef(oid))
     FROM pg_constraint WHERE conrelid = ANY ($1::regclass[]) AND contype = 'f'
     UNION ALL
     SELECT 3, format('ALTER TABLE %s DISABLE TRIGGER %I', tgrelid::regclass, tgname),
            format('ALTER TABLE %s ENABLE TRIGGER %I', tgrelid::regclass, tgname)
     FROM pg_trigger WHERE tgrelid = ANY ($1::regclass[]) AND NOT tgisinternal AND tgenabled = 'O'
     ORDER BY step`,
    [tables],
  );
  for (const { before } of rows) await client.query(before);
  await work();
  for (const { after } of rows) await client.query(after);
}

export async function rebuildBitmaps(client: pg.Client): Promise<void> {
  await client.query("SELECT rebuild_bitmaps()");
}
