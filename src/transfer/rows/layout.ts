import { dateSurvey, settleOrder } from "../../values/date-order.ts";
import type { DateOrder } from "../../values/dates.ts";
import type { OnRead } from "../files/input.ts";
import type { Table } from "../files/table.ts";
import type { ImportOptions } from "../options.ts";
import type { ColumnReport } from "../report.ts";
import { cleanCell } from "./cells.ts";
import type { Column } from "./column.ts";
import { planColumns } from "./columns.ts";
import { type TagStyle, tagSurvey } from "./tag-cells.ts";

export interface SettledColumn extends Column {
  tagStyle?: TagStyle;
  dateOrder?: DateOrder | undefined;
}

/** How to read each row of a table. */
export interface Layout {
  /** In the file's order. */
  columns: SettledColumn[];
  /** The file is one of tagsieve's exports, so its text is taken to the letter. */
  exported: boolean;
}

/** Settles what only whole columns can say, in one pass: tag separators, and day or month first. */
export async function settleLayout(
  table: Table,
  options: ImportOptions,
  onRead: OnRead,
): Promise<Layout> {
  const columns: SettledColumn[] = planColumns(table, options.mappings);
  const exported = columns.some(({ field }) => field === "id");
  const tags = columns
    .filter(({ field }) => field === "tags")
    .map((column) => ({ column, survey: tagSurvey(column.name, table.headers) }));
  const dates = columns
    .filter(({ field }) => field === "created_at" || field === "updated_at")
    .map((column) => ({ column, survey: dateSurvey(column.name) }));

  const open = [...(exported ? [] : tags), ...(options.dateOrder ? [] : dates)];
  if (open.length > 0) {
    for await (const batch of table.rows(onRead)) {
      for (const { line, cells } of batch) {
        // A row with too many cells has them in the wrong columns, and will be rejected.
        if (cells.length > columns.length && cells.slice(columns.length).some(Boolean)) continue;
        for (const { column, survey } of open) {
          const cell = cells[column.at];
          if (typeof cell === "string") survey.add(cleanCell(cell), line);
        }
      }
    }
  }

  for (const { column, survey } of tags) {
    column.tagStyle =
      exported && options.tagSeparator === undefined
        ? { separator: "," }
        : survey.settle(options.tagSeparator, table.warnings);
  }
  const surveys = dates.map(({ survey }) => survey);
  for (const { column, survey } of dates) {
    column.dateOrder = options.dateOrder ?? settleOrder(survey, surveys);
  }
  return { columns, exported };
}

export function describeColumns({ columns }: Layout, { format }: Table): ColumnReport[] {
  return columns.map((column) => {
    const detail = format === "jsonl" && column.tagStyle ? "" : describe(column, columns);
    return { name: column.name, field: column.field, ...(detail && { detail }) };
  });
}

function describe({ at, field, rank, tagStyle, dateOrder }: SettledColumn, all: Column[]): string {
  if (tagStyle?.separator === null) return "one tag in each cell";
  if (tagStyle?.lists) return "a list in each cell";
  if (tagStyle?.quoted) return "quoted names";
  if (tagStyle) return `separated by ${JSON.stringify(tagStyle.separator)}`;
  if (field === "id") return "tagsieve's own, not stored";
  if (field === "attributes") return "a JSON object";
  if (field === "attribute" || field === "ignore") return "";
  const preferred = all.some((other) =>
    other.field === field
      ? other.rank < rank || (other.rank === rank && other.at < at)
      : field === "name" && (other.field === "first_name" || other.field === "last_name"),
  );
  if (preferred) return "where the row has no other, else an attribute";
  if (field === "name") return "split into first and last name";
  return dateOrder ? `${dateOrder === "dmy" ? "day" : "month"} first` : "";
}
