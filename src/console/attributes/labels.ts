import type { AttributeType } from "../generated/graphql.ts";

export const typeLabels: Record<AttributeType, string> = {
  TEXT: "Text",
  NUMBER: "Number",
  DATE: "Date",
  BOOLEAN: "Yes or no",
};

/** The two ways of writing a value that the values themselves may leave open. */
export const decimalMarks = [
  ["", "Work it out"],
  [".", "Point: 1,234.50"],
  [",", "Comma: 1.234,50"],
] as const;

export const dateOrders = [
  ["", "Work it out"],
  ["dmy", "Day first: 31/12/2026"],
  ["mdy", "Month first: 12/31/2026"],
] as const;
