import { type TextField, type TextFields, validText } from "../../customers/fields.ts";
import { Refusal } from "../../errors.ts";
import { quote } from "../../text.ts";
import { readAddress } from "./cells.ts";
import { splitName } from "./names.ts";

// Each function here returns whether the record now holds all that the cell said.

/** Fills a field from a cell that a person or another program wrote. */
export function fillText(record: TextFields, field: TextField, cell: string): boolean {
  if ((field === "externalId" || field === "phone") && /^\d[.,]\d+E\+\d+$/.test(cell)) {
    const message = `A spreadsheet has rounded ${quote(cell)}. Format its column as text there.`;
    throw new Refusal("INVALID", message);
  }
  const text = field === "externalId" ? cell : cell.normalize("NFC").replaceAll("\u00a0", " ");
  // Google puts all of one kind, such as two work numbers, in one cell.
  const [first = "", second] =
    field === "email" || field === "phone" ? text.split(" ::: ") : [text];
  if (field === "email") return fillEmail(record, first) && second === undefined;
  record[field] = validText(field, first);
  return second === undefined;
}

function fillEmail(record: TextFields, text: string): boolean {
  // For a colleague, Outlook gives a path in the company's directory instead of an address.
  if (/^\/o=/i.test(text)) return false;
  const { email, name } = readAddress(text);
  record.email = validText("email", email);
  return name === "" || fillName(record, name);
}

export function fillName(record: TextFields, name: string): boolean {
  if (record.firstName || record.lastName) return false;
  const { firstName, lastName } = splitName(name.normalize("NFC"));
  record.firstName = validText("firstName", firstName);
  record.lastName = validText("lastName", lastName);
  return true;
}
