import type { CustomerDetailsQuery, UpdateCustomerInput } from "../generated/graphql.ts";
import { distinctNames, withoutNames } from "../tags/names.ts";

export type CustomerDetails = NonNullable<CustomerDetailsQuery["customer"]>;

export const textFields = [
  ["firstName", "First name"],
  ["lastName", "Last name"],
  ["email", "E-mail"],
  ["phone", "Phone"],
  ["company", "Company"],
  ["externalId", "External id"],
] as const;

/** Only what the user touched, so that it can be laid over a newer copy of the customer. */
export interface Edits {
  fields: Partial<Record<(typeof textFields)[number][0], string>>;
  attributes: ReadonlyMap<string, string>;
  addedTags: string[];
  removedTags: string[];
}

export const noEdits: Edits = { fields: {}, attributes: new Map(), addedTags: [], removedTags: [] };

const tagsOf = (customer: CustomerDetails) => customer.tags.map((tag) => tag.name);

export function editedTags(customer: CustomerDetails, edits: Edits): string[] {
  return distinctNames([...withoutNames(tagsOf(customer), edits.removedTags), ...edits.addedTags]);
}

export function withTags(customer: CustomerDetails, edits: Edits, names: string[]): Edits {
  const held = tagsOf(customer);
  return { ...edits, addedTags: withoutNames(names, held), removedTags: withoutNames(held, names) };
}

export const attributeText = (value: unknown): string =>
  typeof value === "string" ? value : (JSON.stringify(value) ?? "");

/** The update that makes these edits, or null if they change nothing. */
export function updateFor(customer: CustomerDetails, edits: Edits): UpdateCustomerInput | null {
  const changes: Omit<UpdateCustomerInput, "id"> = {};
  for (const [field] of textFields) {
    const text = edits.fields[field]?.trim();
    if (text !== undefined && text !== (customer[field] ?? "")) changes[field] = text || null;
  }

  const attributes = [...edits.attributes]
    .filter(([name, text]) => text !== attributeText(customer.attributes[name]))
    .map(([name, text]) => [name, attributeValue(text, customer.attributes[name])]);
  if (attributes.length > 0) changes.attributes = Object.fromEntries(attributes);

  const tags = editedTags(customer, edits);
  if (tags.length !== customer.tags.length || withoutNames(tags, tagsOf(customer)).length > 0) {
    changes.tags = tags;
  }
  if (Object.keys(changes).length === 0) return null;
  return { id: customer.id, expectedChecksum: customer.checksum, ...changes };
}

/** Text stays text, and a number, a list or a boolean stays JSON if it still reads as such. */
function attributeValue(text: string, before: unknown): unknown {
  if (text.trim() === "") return null;
  if (typeof before === "string") return text;
  try {
    const value: unknown = JSON.parse(text);
    // JSON would send a number too large for it as null, which removes the attribute.
    return typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER ? text : value;
  } catch {
    return text;
  }
}
