import type { Row, Table } from "../files/table.ts";
import { unguard } from "../formulas.ts";
import { cleanCell } from "./cells.ts";

/** Whether the format's values have types of their own, and no spreadsheet has been at them. */
export const isTyped = (format: Table["format"]) => format !== "csv" && format !== "xlsx";

/** From a cell's text to what it says. An export of ours is taken to the letter. */
export function textCleaner(format: Table["format"], { exported }: { exported: boolean }) {
  if (isTyped(format)) return (cell: string) => cell.trim();
  return exported ? (cell: string) => unguard(cell.trim()) : cleanCell;
}

/** A workbook's number has no decimal mark, though its text has. */
export const storedNumber = ({ cells, fractions }: Row, at: number) =>
  fractions?.includes(at) ? Number(cells[at]) : undefined;
