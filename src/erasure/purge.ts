import { customerRecord } from "../customers/customer.ts";
import { lockCustomer } from "../customers/find.ts";
import type { Writer } from "../db/database.ts";
import { Refusal } from "../errors.ts";
import { recordEvent } from "../events/record.ts";
import { barFromSync } from "../sync/purged.ts";
import { eraseFromJobs } from "./jobs.ts";
import { eraseFromLog } from "./log.ts";
import { readSubject } from "./subject.ts";

/** Erases a trashed customer. It waits its turn with bulk changes, which may be tagging the row. */
export function purgeCustomer({ db, actor }: Writer, id: string): Promise<void> {
  return db.writeBulk(async (tx) => {
    const customer = await lockCustomer(tx, { id });
    if (customer.trashedAt === null) {
      throw new Refusal("INVALID", "Only a trashed customer can be purged. Trash it first.", [
        "id",
      ]);
    }
    await barFromSync(tx, customer.id);
    await tx.$executeRaw`/* purge customer */ DELETE FROM customers WHERE id = ${customer.id}`;
    const subject = await readSubject(tx, customer.id, customerRecord(customer));
    await eraseFromJobs(tx, subject);
    await eraseFromLog(tx, subject);
    await recordEvent(tx, { type: "customer.purged", actor, data: { customer: { id } } });
  });
}
