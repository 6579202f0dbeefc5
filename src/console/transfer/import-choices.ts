import type { ColumnField } from "../../transfer/report.ts";

/** The parameters of `POST /import` that overrule a guess, each with its label and an example. */
export const readingOptions = [
  ["tag_separator", "Tag separator", "; or | or none"],
  ["date_order", "Date order", "dmy or mdy"],
  ["separator", "Column separator", "; or tab"],
  ["encoding", "Encoding", "windows-1252"],
  ["sheet", "Workbook sheet", "Its name"],
] as const;

export interface ImportChoices {
  tags: string[];
  /** A way into a file none of whose headers is recognised, which has no preview to correct. */
  nameColumn: string;
  /** Only the columns that the user has changed. */
  fields: ReadonlyMap<string, ColumnField>;
  reading: Partial<Record<(typeof readingOptions)[number][0], string>>;
}

export const noChoices: ImportChoices = {
  tags: [],
  nameColumn: "",
  fields: new Map(),
  reading: {},
};

export function importQuery(
  choices: ImportChoices,
  flags: Record<"dry_run" | "skip_invalid", boolean>,
) {
  const column = choices.nameColumn.trim();
  const fields = new Map([...(column ? [[column, "name"] as const] : []), ...choices.fields]);
  return new URLSearchParams([
    ...choices.tags.map((name) => ["tag", name]),
    ...[...fields].map(([column, field]) => ["map", `${column}=${field}`]),
    ...Object.entries(choices.reading).filter(([, value]) => value),
    ...Object.entries(flags).map(([name, on]) => [name, String(on)]),
  ]);
}
