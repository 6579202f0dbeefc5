import { type Queryable, type Sql, sql } from "../db/sql.ts";

// A request that has nothing to change still counts as the last word on a tagging, and no trigger
// sees it. Writers say so here, after their writes. See prisma/sql/45-asked.sql.

export interface TaggingKey {
  customerId: number;
  tagId: number;
}

/** Notes that these taggings were asked for, or taken away. Rows that did change may be among them. */
export async function noteAsked(
  tx: Queryable,
  taggings: readonly TaggingKey[],
  { given }: { given: boolean },
): Promise<void> {
  if (taggings.length === 0) return;
  await tx.$executeRaw`/* note asked */
    SELECT note_asked(${taggings.map(({ customerId }) => customerId)}::int[],
      ${taggings.map(({ tagId }) => tagId)}::int[], ${given}::boolean)`;
}

/** Notes that these customers were to have just the tags that they now have, and no other. */
export async function noteReplaced(tx: Queryable, customerIds: readonly number[]): Promise<void> {
  if (customerIds.length === 0) return;
  await tx.$executeRaw`/* note replaced */
    SELECT note_asked(array_agg(customer_id), array_agg(tag_id), bool_or(given))
    FROM (SELECT customer_id, tag_id, bool_or(given) AS given FROM (${atStake(customerIds)}) known
          GROUP BY customer_id, tag_id) taggings
    GROUP BY given`;
}

/** The tags that replacing all of these customers' tags bears on, for `lockTagNames`. */
export async function namesAtStake(
  tx: Queryable,
  customerIds: readonly number[],
): Promise<string[]> {
  if (customerIds.length === 0) return [];
  const tags = await tx.$queryRaw<{ name: string }[]>`/* tags at stake */
    SELECT name FROM tags WHERE id = ANY (ARRAY(SELECT tag_id FROM (${atStake(customerIds)}) known))`;
  return tags.map(({ name }) => name);
}

function atStake(customerIds: readonly number[]): Sql {
  return sql`SELECT customer_id, tag_id, true AS given FROM customer_tags
    WHERE customer_id = ANY (ARRAY(SELECT unnest(${customerIds}::int[])))
    UNION ALL SELECT *, false FROM undoable_taggings(${customerIds}::int[])`;
}
