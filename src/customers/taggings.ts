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

export async function addTaggings(tx: Queryable, customerId: number, tags: Tag[]): Promise<void> {
  if (tags.length === 0) return;
  await tx.$executeRaw`/* tag one customer */
    INSERT INTO customer_tags (customer_id, tag_id)
    SELECT ${customerId}::int, unnest(${tags.map((tag) => tag.id)}::int[]) ON CONFLICT DO NOTHING`;
}

export async function removeTaggings(
  tx: Queryable,
  customerId: number,
  tags: Tag[],
): Promise<void> {
  if (tags.length === 0) return;
  await tx.$executeRaw`/* untag one customer */
    DELETE FROM customer_tags
    WHERE customer_id = ${customerId} AND tag_id = ANY (${tags.map((tag) => tag.id)}::int[])`;
}
