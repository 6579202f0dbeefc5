import type { ColumnReport } from "../report.ts";

export interface Column {
  at: number;
  name: string;
  field: ColumnReport["field"];
  /** Among columns for one field, the lowest with a value fills it. */
  rank: number;
  /** By the user, and so not to be second-guessed. */
  mapped: boolean;
}
