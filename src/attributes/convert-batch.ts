import { chunkSize } from "../bitmaps/sets.ts";
import { type Queryable, sql } from "../db/sql.ts";
import { convertValue } from "../values/convert.ts";
import { declarationColumns, type NamedDeclaration } from "./declarations.ts";
import { holderChunks } from "./holders.ts";
import { unconverted } from "./stored-values.ts";

/**
 * Converts up to `size` more of an attribute's values, all in one chunk, and notes how far it came.
 * Returns how many it wrote. The caller holds the bulk lock.
 */
export async function convertBatch(tx: Queryable, name: string, size: number): Promise<number> {
  const [declaration] = await tx.$queryRaw<(NamedDeclaration & { from: number })[]>`
    /* conversion in hand */
    SELECT ${declarationColumns}, converting_from AS "from" FROM declared_attributes
    WHERE name = ${name} AND converting_from IS NOT NULL`;
  if (!declaration) return 0;
  const [here, next] = await tx.$queryRaw<{ chunk: number }[]>`/* chunks to convert */
    ${holderChunks(name, declaration.from)} LIMIT 2`;
  const rows = here
    ? await tx.$queryRaw<{ id: number; json: string }[]>`/* values to convert */
        ${unconverted(declaration, here.chunk)} AND id >= ${declaration.from}::int
        ORDER BY id LIMIT ${size + 1}`
    : [];

  const changes = rows.slice(0, size).flatMap(({ id, json }) => {
    const value: unknown = JSON.parse(json);
    const after = convertValue(declaration, value);
    return after === undefined || after === value ? [] : { id, json, after: JSON.stringify(after) };
  });
  if (changes.length > 0) {
    // A value that has changed since it was read was converted by its writer.
    await tx.$executeRaw`/* convert values */
      UPDATE customers c SET attributes = c.attributes || jsonb_build_object(${name}::text, given.after::jsonb)
      FROM json_to_recordset(${JSON.stringify(changes)}::json) AS given (id int, json text, after text)
      WHERE c.id = given.id AND c.id BETWEEN ${changes[0]?.id}::int AND ${changes.at(-1)?.id}::int
        AND c.attributes -> ${name}::text = given.json::jsonb`;
  }
  const from = sql`coalesce(${rows[size]?.id ?? null}::int, ${next?.chunk ?? null}::int * ${chunkSize})`;
  await tx.$executeRaw`/* note conversion */
    UPDATE declared_attributes SET converting_from = ${from} WHERE name = ${name}`;
  return changes.length;
}
