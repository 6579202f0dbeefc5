import {
  attributesOf,
  type Customer,
  customerChecksum,
  type TaggedCustomer,
} from "../customers/customer.ts";
import { textFields } from "../customers/fields.ts";
import { findCustomer } from "../customers/find.ts";
import type { Tagging } from "../customers/taggings.ts";
import { encodeId } from "../ids.ts";
import { builder } from "./builder.ts";
import type { Context } from "./context.ts";
import { idDescription, NodeType } from "./node.ts";
import { TagType } from "./tag.ts";

export const textDescriptions = {
  email: "Unique, ignoring case, trashed customers included.",
  externalId: "Unique. The customer's key in another system.",
  firstName: "The given name.",
  lastName: "The family name.",
  company: "The organisation's name.",
  phone: "A phone number, as it was written.",
};

const TaggingType = builder.objectRef<Tagging>("Tagging").implement({
  description: "One tag on one customer.",
  fields: (t) => ({
    tag: t.expose("tag", { type: TagType, description: "The tag." }),
    taggedAt: t.expose("taggedAt", { type: "DateTime", description: "When the customer got it." }),
  }),
});

/** A mutation's customer brings the taggings that its own transaction saw. */
async function taggingsOf(customer: Customer | TaggedCustomer, context: Context) {
  return "taggings" in customer ? customer.taggings : context.taggings.load(customer.id);
}

export const CustomerType = builder.objectRef<Customer>("Customer").implement({
  description:
    "A person or a company. Needs at least one of: e-mail, external id, a name, a company, a phone.",
  interfaces: [NodeType],
  fields: (t) => ({
    id: t.id({ description: idDescription, resolve: ({ id }) => encodeId("Customer", id) }),
    ...Object.fromEntries(
      textFields.map((field) => [
        field,
        t.exposeString(field, { nullable: true, description: textDescriptions[field] }),
      ]),
    ),
    attributes: t.field({
      type: "JSONObject",
      description: "Any other facts, by name.",
      resolve: attributesOf,
    }),
    tags: t.field({
      type: [TagType],
      description: "The customer's tags, by name.",
      resolve: async (customer, _, context) =>
        (await taggingsOf(customer, context)).map(({ tag }) => tag),
    }),
    taggings: t.field({
      type: [TaggingType],
      description: "The customer's tags, by name, each with its time.",
      resolve: (customer, _, context) => taggingsOf(customer, context),
    }),
    createdAt: t.expose("createdAt", { type: "DateTime", description: "When it was created." }),
    updatedAt: t.expose("updatedAt", {
      type: "DateTime",
      description: "The last change to the customer's own fields. Tagging does not move it.",
    }),
    trashedAt: t.expose("trashedAt", {
      type: "DateTime",
      nullable: true,
      description: "When it was put in the trash. Null if it is not there.",
    }),
    checksum: t.string({
      description: "Changes when a field, the set of tags or the trash state changes.",
      resolve: async (customer, _, context) =>
        customerChecksum({ ...customer, taggings: await taggingsOf(customer, context) }),
    }),
  }),
});

builder.queryField("customer", (t) =>
  t.field({
    type: CustomerType,
    nullable: true,
    description: "One customer, trashed or not, by exactly one of its keys.",
    args: {
      id: t.arg.id({ description: "Its id." }),
      email: t.arg.string({ description: "Its e-mail address, in any letter case." }),
      externalId: t.arg.string({ description: "Its key in another system, exactly." }),
    },
    resolve: async (_, key, context) => findCustomer(await context.reader(), key),
  }),
);
