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
import { isNoDate, parseDate } from "../../values/dates.ts";
import { isBlank, type Row, type Table } from "../files/table.ts";
import { unguard } from "../formulas.ts";
import { cleanCell, isObject, parseJson } from "./cells.ts";
import { exportedId } from "./exported-id.ts";
import type { Layout, SettledColumn } from "./layout.ts";
import { splitTags } from "./tag-cells.ts";
import { fillName, fillText, refuseRounded } from "./text-fields.ts";

/** What one row says about a customer. Null is for what it leaves blank. */
export interface CustomerRecord extends TextFields {
  attributes: Attributes;
  /** Not blank, but not yet through `validName`. */
  tags: string[];
  removeTags?: string[];
  /**
   * First name, last name, company and phone by the plain reading of `plain-reading.ts`, where that
   * differs and finds neither key. The customer may be stored under those.
   */
  plain?: (string | null)[] | undefined;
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
  // A whole name is needed only where the row has neither part, and one beside an address last of all.
  const turn = ({ field }: SettledColumn) => ["name", "email"].indexOf(field);
  const ordered = columns
    .filter(({ field }) => field !== "ignore")
    .sort((a, b) => turn(a) - turn(b) || a.rank - b.rank);
  const readCell = exported ? (cell: string) => unguard(cell.trim()) : cleanCell;
  const clean = format === "jsonl" ? (cell: string) => cell.trim() : readCell;
  // Even an export of ours may have been through a spreadsheet since.
  const mayBeRounded = !exported || format !== "jsonl";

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
    if (textField) {
      if (record[textField]) return false;
      if (mayBeRounded && (field === "external_id" || field === "phone")) refuseRounded(`${cell}`);
      if (!exported) return fillText(record, textField, text);
      record[textField] = validText(textField, text);
      return true;
    }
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

  return ({ cells, fault }: Row): CustomerRecord => {
    if (fault) throw invalid(fault);
    if (cells.length > columns.length && !cells.slice(columns.length).every(isBlank)) {
      throw invalid(
        `The row has ${cells.length} cells and the header ${columns.length}. ${format === "csv" ? "A cell that holds the separator needs quotes around it." : "Give every column a header."}`,
      );
    }
    const record = emptyRecord();
    for (const column of ordered) {
      const cell = cells[column.at];
      if (isBlank(cell) || fill(record, column, cell)) continue;
      const value = typeof cell === "string" ? clean(cell) : cell;
      if (value !== "") record.attributes[column.name] = value;
    }
    checkIdentified(record);
    checkAttributes(record.attributes);
    if (!exported && format !== "jsonl" && isTotals(record, cells)) {
      throw invalid("The row holds totals, not a customer.");
    }
    return record;
  };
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
