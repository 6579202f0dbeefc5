import type { RejectedRow } from "../report.ts";

export const listedRejections = 10_000;

/** Counts every bad row, and keeps the first of them. */
export interface Rejections {
  count: number;
  rows: RejectedRow[];
}

/** `rows` are the first of `count` more. */
export function reject(all: Rejections, rows: RejectedRow[], count = rows.length): void {
  all.count += count;
  all.rows.push(...rows);
  if (all.rows.length > 2 * listedRejections) all.rows = firstRejections(all);
}

export const firstRejections = ({ rows }: Rejections) =>
  rows.toSorted((a, b) => a.line - b.line).slice(0, listedRejections);
