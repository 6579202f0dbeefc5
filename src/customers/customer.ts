import { createHash } from "node:crypto";
import type { Customer } from "../db/customer-row.ts";
import type { Queryable } from "../db/sql.ts";
import { encodeId } from "../ids.ts";
import type { Attributes } from "./fields.ts";
import { readTaggings, type Tagging } from "./taggings.ts";

export type { Customer };
export type TaggedCustomer = Customer & { taggings: Tagging[] };

export async function withTaggings(db: Queryable, customer: Customer): Promise<TaggedCustomer> {
  return (await allWithTaggings(db, [customer]))[0] as TaggedCustomer;
}

export async function allWithTaggings<Row extends Customer>(db: Queryable, rows: readonly Row[]) {
  const ids = rows.map(({ id }) => id);
  const taggings = await readTaggings(db, ids);
  return rows.map((row, at) => ({ ...row, taggings: taggings[at] ?? [] }));
}

export function attributesOf(customer: Customer): Attributes {
  return JSON.parse(customer.attributesJson);
}

/** The customer as plain JSON: the API's ids and field names, with tags as names. */
export function customerRecord(customer: TaggedCustomer) {
  return {
    id: encodeId("Customer", customer.id),
    email: customer.email,
    externalId: customer.externalId,
    firstName: customer.firstName,
    lastName: customer.lastName,
    company: customer.company,
    phone: customer.phone,
    attributes: attributesOf(customer),
    tags: customer.taggings.map(({ tag }) => tag.name),
    createdAt: customer.createdAt.toJSON(),
    updatedAt: customer.updatedAt.toJSON(),
    trashedAt: customer.trashedAt?.toJSON() ?? null,
  };
}

/** Covers all of the record, so that it can serve as its ETag. */
export function customerChecksum(customer: TaggedCustomer): string {
  const record = JSON.stringify(customerRecord(customer));
  return createHash("sha256").update(record).digest("hex").slice(0, 32);
}
