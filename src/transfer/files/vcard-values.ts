import { parseDate } from "../../values/dates.ts";
import type { Property } from "./vcard-lines.ts";

/** The columns of the properties whose value is one text. Any other is kept under its own name. */
const plainColumns: Record<string, string> = {
  TITLE: "Job Title",
  ROLE: "Role",
  NOTE: "Note",
  NICKNAME: "Nickname",
  URL: "Website",
  BDAY: "Birthday",
  ANNIVERSARY: "Anniversary",
  LANG: "Language",
  TZ: "Time Zone",
  GENDER: "Gender",
};
const nameParts = ["Last Name", "First Name", "Middle Name", "Name Prefix", "Name Suffix"];
const addressParts = [
  "PO Box",
  "Street (extra)",
  "Street",
  "City",
  "Region",
  "Postal Code",
  "Country",
];

/** What address books write for their own use. */
const housekeeping =
  /^(VERSION|PRODID|AGENT|CLIENTPIDMAP|X-(AB|APPLE|MS-OL|ANDROID|IMAGE|EVOLUTION).*)$/;
const googleGroup = /^(myContacts|starred)$/;

const unescaped = (text: string) =>
  text.replace(/\\([\\,;:n])/gi, (_, sign: string) => (/n/i.test(sign) ? "\n" : sign)).trim();

function split(value: string, separator: ";" | ","): string[] {
  const parts = [""];
  for (const [token] of value.matchAll(/\\.?|[,;]|[^\\,;]+/gs)) {
    if (token === separator) parts.push("");
    else parts[parts.length - 1] += token;
  }
  return parts.map(unescaped);
}

/** 1 is the most preferred. Before version 4.0 there was only `pref`, with no number. */
function preference({ parameters }: Property): number {
  const [marked, number = 1] = /\bpref\b(?:=(\d+))?/.exec(parameters) ?? [];
  return marked ? Number(number) : 101;
}

/** ISO 8601 with its dashes and colons. Apple writes the year 1604 for none. */
const isoDate = (text: string) =>
  text
    .replace(/^(\d{4}|--)(\d\d)(\d\d)(?!\d)/, "$1-$2-$3")
    .replace(/^(---|1604-)/, "--")
    .replace(/T(\d\d)(\d\d)(\d\d)/, "T$1:$2:$3");

export const isGroup = (properties: Property[]) =>
  properties.some(
    ({ name, value }) => /^(X-ADDRESSBOOKSERVER-)?KIND$/.test(name) && /^group/i.test(value),
  );

/** A card's decoded properties, under the headers that a spreadsheet would give them. */
export function cardValues(properties: Property[]): Record<string, unknown> {
  const values: Record<string, unknown> = Object.create(null);
  const counts = new Map<string, number>();
  /** The second of a kind goes under "Email 2". */
  function add(column: string, text: string | undefined): void {
    if (!text) return;
    const count = (counts.get(column) ?? 0) + 1;
    counts.set(column, count);
    values[count === 1 ? column : `${column} ${count}`] = text;
  }
  const tags: string[] = [];
  let fullName = "";

  for (const property of properties.toSorted((a, b) => preference(a) - preference(b))) {
    const { name, parameters, value } = property;
    const text = unescaped(value);
    if (name === "FN") fullName ||= text;
    else if (name === "EMAIL") add("Email", text.includes("<") ? text : text.replaceAll(" ", ""));
    else if (name === "TEL") {
      const isFax = /fax|pager/.test(parameters) && !/\b(cell|voice)\b/.test(parameters);
      add(isFax ? "Fax" : "Phone", text.replace(/^tel:/i, "").replace(";ext=", " x"));
    } else if (name === "CATEGORIES") {
      for (const tag of split(value, ",")) if (!googleGroup.test(tag)) tags.push(tag);
    } else if (name === "ORG") {
      const [company, ...units] = split(value, ";");
      add("Company", company);
      add("Department", units.filter(Boolean).join(", "));
    } else if (name === "N" || name === "ADR") {
      const [parts, columns] = [split(value, ";"), name === "N" ? nameParts : addressParts];
      const isFirst = !columns.some((column) => counts.has(column));
      if (isFirst) for (const [at, column] of columns.entries()) add(column, parts[at]);
      else add(name === "N" ? "Other Name" : "Other Address", parts.filter(Boolean).join(", "));
    } else if (name === "REV" || name === "CREATED") {
      const isDate = parseDate(isoDate(text), "dmy") !== undefined;
      add(isDate ? (name === "REV" ? "Updated At" : "Created At") : name, isoDate(text));
    } else if (name === "BDAY" || name === "ANNIVERSARY")
      add(plainColumns[name] ?? name, isoDate(text));
    else if (!housekeeping.test(name)) add(plainColumns[name] ?? name, text);
  }

  // Every card must have an FN, so one with no name repeats its company, address or phone there.
  const repeats = [values.Company, values.Email, values.Phone].includes(fullName);
  if (!values["First Name"] && !values["Last Name"] && !repeats) add("Full Name", fullName);
  if (tags.length > 0) values.Categories = tags;
  return values;
}
