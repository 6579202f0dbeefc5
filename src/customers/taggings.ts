import { type Queryable, queryOne, sql } from "../db/sql.ts";
import type { Tag } from "../db/tag-row.ts";

export interface Tagging {
  tag: Tag;
  taggedAt: Date;
}

/** Each customer's taggings, by tag name, from one statement. */
export async function readTaggings(
  db: Queryable,
  customerIds: readonly number[],
): Promise<Tagging[][]> {
  // One JSON value, because Prisma takes longer over 250 rows than PostgreSQL does to find them.
  const { json } = await queryOne<{ json: string }>(
    db,
    sql`/* taggings */
      SELECT coalesce(json_agg(json_build_array(
        ct.customer_id, t.id, t.name, date_part('epoch', ct.tagged_at)) ORDER BY t.name_sort, t.id),
        '[]')::text AS json
      FROM customer_tags ct, LATERAL (SELECT * FROM tags WHERE id = ct.tag_id OFFSET 0) t
      WHERE ct.customer_id = ANY (ARRAY(SELECT unnest(${customerIds}::int[])))`,
  );
  const held = new Map(customerIds.map((id) => [id, [] as Tagging[]]));
  const rows: [number, number, string, number][] = JSON.parse(json);
  for (const [customerId, id, name, seconds] of rows) {
    held
      .get(customerId)
      ?.push({ tag: { id, name }, taggedAt: new Date(Math.round(seconds * 1000)) });
  }
  return customerIds.map((id) => held.get(id) ?? []);
}
