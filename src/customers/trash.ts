import { type Customer, customerColumns } from "../db/customer-row.ts";
import type { Writer } from "../db/database.ts";
import { queryOne, sql } from "../db/sql.ts";
import { recordEvent } from "../events/record.ts";
import { customerRecord, type TaggedCustomer } from "./customer.ts";
import { type CustomerTarget, lockCustomer } from "./find.ts";

export function trashCustomer(writer: Writer, target: CustomerTarget): Promise<TaggedCustomer> {
  return move(writer, target, "customer.trashed");
}

export function restoreCustomer(writer: Writer, target: CustomerTarget): Promise<TaggedCustomer> {
  return move(writer, target, "customer.restored");
}

function move(
  { db, actor }: Writer,
  target: CustomerTarget,
  type: "customer.trashed" | "customer.restored",
): Promise<TaggedCustomer> {
  const trashed = type === "customer.trashed";
  return db.write(async (tx) => {
    const before = await lockCustomer(tx, target);
    if ((before.trashedAt !== null) === trashed) return before;
    const row = await queryOne<Customer>(
      tx,
      sql`/* trash or restore customer */
        UPDATE customers c SET trashed_at = CASE WHEN ${trashed}::boolean THEN clock_timestamp() END
        WHERE c.id = ${before.id} RETURNING ${customerColumns}`,
    );
    const customer = { ...before, ...row };
    const data = { customer: customerRecord(customer) };
    await recordEvent(tx, { type, actor, customerId: row.id, data });
    return customer;
  });
}
