import {
  type Attributes,
  checkAttributes,
  checkIdentified,
  type TextField,
  type TextFields,
  validText,
} from "../../customers/fields.ts";
import { Refusal } from "../../errors.ts";
import { quote } from "../../text.ts";
import { isBlank, type Row, type Table } from "../files/table.ts";
import { unguard } from "../formulas.ts";
import { cleanCell, isObject, parseJson, readAddress } from "./cells.ts";
import { isNoDate, parseDate } from "./dates.ts";
import { exportedId } from "./exported-id.ts";
import type { Layout, SettledColumn } from "./layout.ts";
import { splitName } from "./names.ts";
import { splitTags } from "./tag-cells.ts";

/** What one row says about a customer. Null is for what it leaves blank. */
export interface CustomerRecord extends TextFields {
  attributes: Attributes;
  /** Not blank, but not yet through `validName`. */
  tags: string[];
  createdAt: number | null;
  updatedAt: number | null;
  exportedId: number | null;
}

const textFieldOf: Partial<Record<string, TextField>> = {
  email: "email",
  external_id: "externalId",
  first_name: "firstName",
  last_name: "lastName",
  company: "company",
  phone: "phone",
};

const invalid = (message: string) => new Refusal("INVALID", message);

/** A function from a row to its record. It throws a `Refusal` with the reason if the row is bad. */
export function recordReader({ columns, exported }: Layout, format: Table["format"]) {
  // A whole name comes last, since it is needed only where the row has neither of its parts.
  const ordered = columns
    .filter(({ field }) => field !== "ignore")
    .sort((a, b) => Number(a.field === "name") - Number(b.field === "name") || a.rank - b.rank);
  const clean: (cell: string) => string =
    format === "jsonl"
      ? (cell) => cell.trim()
      : exported
        ? (cell) => unguard(cell.trim())
        : cleanCell;

  /** False if the cell is to be kept as an attribute. */
  function fill(record: CustomerRecord, column: SettledColumn, cell: unknown): boolean {
    const { field, name, tagStyle } = column;
    if (field === "attribute") return false;
    if (tagStyle) {
      for (const tag of splitTags(typeof cell === "string" ? cell.trim() : cell, tagStyle)) {
        const text = clean(tag);
        if (text) record.tags.push(text);
      }
      return true;
    }
    if (field === "attributes") {
      const object = typeof cell === "string" ? parseJson(clean(cell)) : cell;
      if (object === null || (Array.isArray(object) && object.length === 0)) return true;
      if (!isObject(object)) throw invalid(`The column ${quote(name)} is not a JSON object.`);
      Object.assign(record.attributes, object);
      return true;
    }
    if (field === "id") {
      record.exportedId = exportedId(cell) ?? null;
      return record.exportedId !== null;
    }

    if (typeof cell !== "string" && typeof cell !== "number") {
      throw invalid(`${quote(name)} must be text, not ${quote(JSON.stringify(cell))}.`);
    }
    const text = clean(String(cell));
    if (text === "") return true;
    const textField = textFieldOf[field];
    if (textField) return !record[textField] && fillText(record, textField, text);
    if (field === "name") return fillName(record, text);

    const key = field === "created_at" ? "createdAt" : "updatedAt";
    if (record[key] !== null) return false;
    if (isNoDate(text)) return true;
    record[key] = parseDate(text, column.dateOrder ?? "dmy") ?? null;
    if (record[key] !== null) return true;
    throw invalid(
      `${quote(text)} in the column ${quote(name)} is not a date. To keep the column as text, map it to attribute with --map.`,
    );
  }

  let addressee = "";

  function fillText(record: CustomerRecord, field: TextField, text: string): boolean {
    let value = text;
    if (exported) {
      record[field] = validText(field, value);
      return true;
    }
    // Google puts all of one kind, such as two work addresses, in one cell.
    const several = (field === "email" || field === "phone") && text.includes(" ::: ");
    if (several) value = text.slice(0, text.indexOf(" ::: "));
    if (field === "email") ({ email: value, name: addressee } = readAddress(value));
    if ((field === "externalId" || field === "phone") && /^\d[.,]\d+E\+\d+$/.test(text)) {
      throw invalid(`A spreadsheet has rounded ${quote(text)}. Format its column as text there.`);
    }
    record[field] = validText(field, value);
    return !several;
  }

  return ({ cells, fault }: Row): CustomerRecord => {
    if (fault) throw invalid(fault);
    if (cells.length > columns.length && !cells.slice(columns.length).every(isBlank)) {
      throw invalid(
        `The row has ${cells.length} cells and the header ${columns.length}. A cell that holds the separator needs quotes around it.`,
      );
    }
    const record = emptyRecord();
    addressee = "";
    for (const column of ordered) {
      const cell = cells[column.at];
      if (isBlank(cell) || fill(record, column, cell)) continue;
      const value = typeof cell === "string" ? clean(cell) : cell;
      if (value !== "") record.attributes[column.name] = value;
    }
    if (addressee) fillName(record, addressee);
    checkIdentified(record);
    checkAttributes(record.attributes);
    if (!exported && isTotals(record, cells))
      throw invalid("The row holds totals, not a customer.");
    return record;
  };
}

function fillName(record: CustomerRecord, name: string): boolean {
  if (record.firstName || record.lastName) return false;
  const { firstName, lastName } = splitName(name);
  record.firstName = validText("firstName", firstName);
  record.lastName = validText("lastName", lastName);
  return true;
}

function isTotals({ email, attributes }: CustomerRecord, cells: unknown[]): boolean {
  if (email || Object.keys(attributes).length === 0) return false;
  const [label, ...sums] = cells.filter((cell) => !isBlank(cell)).map(String);
  return (
    /^((grand |sub)?totals?|sum|summe|gesamt(summe)?|totaux):?$/i.test(label?.trim() ?? "") &&
    sums.every((sum) => !/\p{L}/u.test(sum))
  );
}

const emptyRecord = (): CustomerRecord => ({
  email: null,
  externalId: null,
  firstName: null,
  lastName: null,
  company: null,
  phone: null,
  // Without a prototype, so that "__proto__" is a key like any other.
  attributes: Object.create(null),
  tags: [],
  createdAt: null,
  updatedAt: null,
  exportedId: null,
});
