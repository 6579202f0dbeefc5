import { chunkSize } from "../bitmaps/sets.ts";
import { customerRecord } from "../customers/customer.ts";
import { lockCustomer } from "../customers/find.ts";
import type { Writer } from "../db/database.ts";
import { Refusal } from "../errors.ts";
import { recordEvent } from "../events/record.ts";
import { encodeId } from "../ids.ts";
import type { Segment } from "../segments/find.ts";
import { lockWatches } from "../segments/watch/lock.ts";
import { forgetMember } from "../segments/watch/members.ts";
import { barFromSync } from "../sync/purged.ts";
import { eraseFromJobs } from "./jobs.ts";
import { eraseFromLog } from "./log.ts";
import { segmentsQuoting } from "./segments.ts";
import { readSubject } from "./subject.ts";

/**
 * Erases a trashed customer, and returns the segments that still quote them. It waits its turn with
 * bulk changes, which may be tagging the row.
 */
export function purgeCustomer({ db, actor }: Writer, id: string): Promise<Segment[]> {
  return db.writeBulk(async (tx) => {
    // A look that is under way could yet write an event that names them.
    await lockWatches(tx);
    const customer = await lockCustomer(tx, { id });
    if (customer.trashedAt === null) {
      throw new Refusal("INVALID", "Only a trashed customer can be purged. Trash it first.", [
        "id",
      ]);
    }
    await barFromSync(tx, customer.id);
    await tx.$executeRaw`/* purge customer */ DELETE FROM customers WHERE id = ${customer.id}`;
    await tx.$executeRaw`SELECT forget_deleted(${customer.id}::int / ${chunkSize})`;
    const subject = await readSubject(tx, customer.id, customerRecord(customer));
    const quoting = await segmentsQuoting(tx, subject);
    await eraseFromJobs(tx, subject);
    await forgetMember(tx, customer.id);
    await eraseFromLog(tx, subject);
    const segments = quoting.map(({ id, name }) => ({ id: encodeId("Segment", id), name }));
    const data = { customer: { id }, ...(segments.length > 0 && { segments }) };
    await recordEvent(tx, { type: "customer.purged", actor, data });
    return quoting;
  });
}
