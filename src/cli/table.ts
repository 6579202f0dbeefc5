import stringWidth from "string-width";

const widestCell = 48;

/** Users' text for a terminal, where a control character could rewrite what is on the screen. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) =>
    /\s/.test(character) ? " " : "\ufffd",
  );
}

/** Rows as aligned columns. The last column is left whole. */
export function formatTable(rows: string[][]): string {
  const cells = rows.map((row) =>
    row.map((cell, column) => (column < row.length - 1 ? shorten : String)(printable(cell))),
  );
  const widths = (cells[0] ?? []).map((_, column) =>
    Math.max(...cells.map((row) => stringWidth(row[column] ?? ""))),
  );
  const pad = (cell: string, column: number) =>
    cell + " ".repeat((widths[column] ?? 0) - stringWidth(cell));
  return cells.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

function shorten(cell: string): string {
  const characters = [...cell];
  return characters.length > widestCell ? `${characters.slice(0, widestCell - 1).join("")}…` : cell;
}
