import { type DateOrder, orderEvidence, readDate, yearEvidence } from "./dates.ts";

const iso = /^\d{4}-\d\d-\d\d(T\d\d:\d\d(:[0-5]\d(\.\d{1,9})?)?(Z|[+-]\d\d:[0-5]\d)?)?$/;

// Attributes hold birthdays as well as renewals.
const firstYear = 1950;

/** Whether it takes a given order to read the text. */
export function needsOrder(text: string): boolean {
  if (/^\d{4}/.test(text)) return false;
  return orderEvidence(text) === "either" || yearEvidence(text) === "yearEitherEnd";
}

/**
 * ISO 8601 text that says as much as was written: a day stays a day, and a time keeps its zone or
 * its lack of one. Undefined for what is no date, or needs an order and has none.
 */
export function toIsoDate(text: string, order?: DateOrder | null): string | undefined {
  if (!order && needsOrder(text)) return undefined;
  const date = readDate(text, order ?? (orderEvidence(text) === "mdy" ? "mdy" : "dmy"), firstYear);
  if (!date) return undefined;
  if (iso.test(text)) return text;
  const shown = new Date(date.shown).toJSON();
  if (date.fraction === undefined) return shown.slice(0, 10);
  const fraction = `.${date.fraction.slice(0, 9)}`.replace(/\.?0*$/, "");
  return `${shown.slice(0, 19)}${fraction}${zoneOf(date.offset)}`;
}

function zoneOf(offset: number | undefined): string {
  if (!offset) return offset === undefined ? "" : "Z";
  return `${offset < 0 ? "-" : "+"}${new Date(Math.abs(offset) * 60_000).toJSON().slice(11, 16)}`;
}
