import { isDeepStrictEqual } from "node:util";
import { type Customer, customerColumns } from "../db/customer-row.ts";
import type { Writer } from "../db/database.ts";
import { lockTagNames } from "../db/locks.ts";
import { join, type Queryable, sql } from "../db/sql.ts";
import type { Tag } from "../db/tag-row.ts";
import { recordEvent } from "../events/record.ts";
import { decodeId } from "../ids.ts";
import { namesAtStake, noteReplaced } from "../tags/asked.ts";
import { ensureTags } from "../tags/ensure.ts";
import { validNames } from "../tags/names.ts";
import { attributesOf, customerRecord, type TaggedCustomer, withTaggings } from "./customer.ts";
import { checkAttributes, checkIdentified, type TextFields, textFields } from "./fields.ts";
import { type CustomerTarget, lockCustomer } from "./find.ts";
import { type CustomerInput, givenText, rethrowTaken } from "./input.ts";
import { addTaggings, removeTaggings } from "./taggings.ts";

/** An absent field is left alone and null clears it. The same goes for each key of `attributes`. */
export type CustomerUpdate = CustomerTarget &
  CustomerInput & {
    /** Drop the attributes that are not given, instead of merging. */
    replaceAttributes?: boolean;
  };

export async function updateCustomer(
  { db, actor }: Writer,
  input: CustomerUpdate,
): Promise<TaggedCustomer> {
  const text = givenText(input);
  const names = input.tags === undefined ? null : validNames(input.tags, "tags");
  checkAttributes(input.attributes ?? {});

  return db.write(async (tx) => {
    const wanted = names && (await lockTagsOf(tx, input.id, names));
    const before = await lockCustomer(tx, input);
    const row = (await writeFields(tx, before, text, input)) ?? before;

    const held = before.taggings.map(({ tag }) => tag);
    const added = wanted ? difference(wanted, held) : [];
    const removed = wanted ? difference(held, wanted) : [];
    await removeTaggings(tx, row.id, removed);
    await addTaggings(tx, row.id, added);
    if (wanted) await noteReplaced(tx, [row.id]);
    const retagged = added.length + removed.length > 0;
    if (row === before && !retagged) return before;

    const after = retagged ? await withTaggings(tx, row) : { ...before, ...row };
    const [was, now] = [customerRecord(before), customerRecord(after)];
    const data = {
      customer: now,
      changed: ([...textFields, "attributes", "tags"] as const).filter(
        (field) => !isDeepStrictEqual(was[field], now[field]),
      ),
      addedTags: added.map((tag) => tag.name),
      removedTags: removed.map((tag) => tag.name),
    };
    await recordEvent(tx, { type: "customer.updated", actor, customerId: row.id, data });
    return after;
  });
}

/** Locks the tags that the customer is to gain and those it may lose, and returns the former. */
async function lockTagsOf(tx: Queryable, id: string, names: string[]): Promise<Tag[]> {
  const customerId = decodeId("Customer", id);
  const others = await namesAtStake(tx, customerId === undefined ? [] : [customerId]);
  await lockTagNames(tx, [...names, ...others], "shared");
  return ensureTags(tx, names);
}

/** The changed row, or undefined if the input changes none of its fields. */
async function writeFields(
  tx: Queryable,
  before: Customer,
  text: Partial<TextFields>,
  { attributes, replaceAttributes }: CustomerUpdate,
): Promise<Customer | undefined> {
  if (attributes === undefined && Object.keys(text).length === 0) return undefined;
  const fields = { ...before, ...text };
  if (Object.keys(text).length > 0) checkIdentified(fields);

  const keepsOthers = attributes !== null && !replaceAttributes;
  const given = Object.entries(attributes ?? {});
  const cleared = keepsOthers ? given.flatMap(([key, value]) => (value === null ? [key] : [])) : [];
  // Merged in SQL, where the numbers of untouched keys keep all of their digits.
  const values = sql`${join(textFields.map((field) => sql`${fields[field]}::text`))},
    (CASE WHEN ${keepsOthers}::boolean THEN c.attributes ELSE '{}' END
      || ${JSON.stringify(attributes ?? {})}::jsonb) - ${cleared}::text[]`;
  const columns = sql`email, external_id, first_name, last_name, company, phone, attributes`;

  const [row] = await tx.$queryRaw<Customer[]>`/* update customer */
    UPDATE customers c SET (${columns}, updated_at) = (${values}, clock_timestamp())
    WHERE c.id = ${before.id} AND (${columns}) IS DISTINCT FROM (${values})
    RETURNING ${customerColumns}`.catch(rethrowTaken);
  if (row && given.length > 0) checkAttributes(attributesOf(row));
  return row;
}

function difference(tags: Tag[], others: Tag[]): Tag[] {
  const left = new Map(tags.map((tag) => [tag.id, tag]));
  for (const { id } of others) left.delete(id);
  return [...left.values()];
}
