import { Refusal } from "../errors.ts";
import { limits } from "../limits.ts";
import { isLongerThan, quote, unstorable, unstorableValue } from "../text.ts";

export const textFields = [
  "email",
  "externalId",
  "firstName",
  "lastName",
  "company",
  "phone",
] as const;

export type TextField = (typeof textFields)[number];
export type TextFields = Record<TextField, string | null>;
export type Attributes = Record<string, unknown>;

/** The value to store: trimmed, and null if blank. */
export function validText(field: TextField, value: string | null): string | null {
  const text = value?.trim();
  if (!text) return null;
  const fault = unstorable(text);
  if (fault) throw new Refusal("INVALID", `${field} cannot hold ${fault}.`, [field]);
  if (isLongerThan(text, limits.textLength)) {
    throw new Refusal("INVALID", `${field} has at most 1,000 characters.`, [field]);
  }
  // Loose on purpose: it catches a name or a list in the wrong field, not unusual addresses.
  if (field === "email" && !/^[^\s@]+@[^\s@]+$/.test(text)) {
    throw new Refusal("INVALID", `${quote(text)} is not an e-mail address.`, [field]);
  }
  return text;
}

export function checkAttributes(attributes: Attributes): void {
  const fault = unstorableValue(attributes);
  if (fault) throw new Refusal("INVALID", `Attributes cannot hold ${fault}.`, ["attributes"]);
  if (Buffer.byteLength(JSON.stringify(attributes)) > limits.attributesBytes) {
    throw new Refusal("INVALID", "A customer's attributes take at most 64 KB.", ["attributes"]);
  }
}

export function checkIdentified(fields: Partial<TextFields>): void {
  if (textFields.some((field) => fields[field])) return;
  throw new Refusal(
    "INVALID",
    "A customer needs at least one of: e-mail, external id, a name, a company, a phone.",
  );
}
