import { databaseFailure } from "../db/failures.ts";
import { Refusal } from "../errors.ts";
import type { Optional } from "../optional.ts";
import {
  type Attributes,
  type TextField,
  type TextFields,
  textFields,
  validText,
} from "./fields.ts";

export type CustomerInput = Optional<
  Record<TextField, string> & { attributes: Attributes; tags: readonly string[] }
>;

/** The text fields that the input gives, as they are to be stored. */
export function givenText(input: CustomerInput): Partial<TextFields> {
  const given: Partial<TextFields> = {};
  for (const field of textFields) {
    const value = input[field];
    if (value !== undefined) given[field] = validText(field, value);
  }
  return given;
}

const uniqueKeys = [
  { index: "customers_email_key", field: "email", what: "e-mail address" },
  { index: "customers_external_id_key", field: "externalId", what: "external id" },
];

/** Turns the violation of a unique key into TAKEN. Only the index knows, when writers race. */
export function rethrowTaken(error: unknown): never {
  const { code, message } = databaseFailure(error);
  const key = uniqueKeys.find(({ index }) => code === "23505" && message.includes(index));
  if (!key) throw error;
  throw new Refusal("TAKEN", `Another customer, perhaps a trashed one, has that ${key.what}.`, [
    key.field,
  ]);
}
