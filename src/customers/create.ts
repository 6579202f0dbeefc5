import { declarationsFor } from "../attributes/declarations.ts";
import { type Customer, customerColumns } from "../db/customer-row.ts";
import type { Writer } from "../db/database.ts";
import { lockTagNames } from "../db/locks.ts";
import { join, queryOne, sql } from "../db/sql.ts";
import { recordEvent } from "../events/record.ts";
import { ensureTags } from "../tags/ensure.ts";
import { validNames } from "../tags/names.ts";
import { convertAttributes } from "../values/convert.ts";
import { customerRecord, type TaggedCustomer, withTaggings } from "./customer.ts";
import { checkAttributes, checkIdentified, textFields } from "./fields.ts";
import { type CustomerInput, givenText, rethrowTaken } from "./input.ts";
import { addTaggings } from "./taggings.ts";

export async function createCustomer(
  { db, actor }: Writer,
  input: CustomerInput,
): Promise<TaggedCustomer> {
  const text = givenText(input);
  const given = input.attributes ?? {};
  const names = validNames(input.tags, "tags");
  checkIdentified(text);
  checkAttributes(given);

  return db.write(async (tx) => {
    const attributes = convertAttributes(await declarationsFor(tx, given), given);
    await lockTagNames(tx, names, "shared");
    const tags = await ensureTags(tx, names);
    const row = await queryOne<Customer>(
      tx,
      sql`/* create customer */
        INSERT INTO customers AS c (email, external_id, first_name, last_name, company, phone, attributes)
        VALUES (${join(textFields.map((field) => text[field] ?? null))}, ${JSON.stringify(attributes)}::jsonb)
        RETURNING ${customerColumns}`,
    ).catch(rethrowTaken);
    await addTaggings(tx, row.id, tags);

    const customer = await withTaggings(tx, row);
    const data = { customer: customerRecord(customer) };
    await recordEvent(tx, { type: "customer.created", actor, customerId: row.id, data });
    return customer;
  });
}
