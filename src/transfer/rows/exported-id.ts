import { decodeId } from "../../ids.ts";
import type { Row } from "../files/table.ts";

export const exportedId = (cell: unknown): number | undefined =>
  typeof cell === "string" ? decodeId("Customer", cell.trim()) : undefined;

/** Where a file that tagsieve exported has its customers' ids; -1 in any other file. */
export function exportedIdColumn(headers: readonly string[], sample: readonly Row[]): number {
  const at = headers.indexOf("id");
  return at >= 0 && sample.some(({ cells }) => exportedId(cells[at]) !== undefined) ? at : -1;
}
