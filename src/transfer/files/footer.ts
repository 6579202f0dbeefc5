import { isBlank, type TextRow } from "./table.ts";

/** A Salesforce report ends in its title, this, a notice, its author and the firm, each on a line. */
const copyright = /^Copyright (\(c\)|©) .*salesforce\.com/i;
const longestFooter = 8;

/** Where the last rows start that could be a footer: those of one cell. */
function tailStart(rows: TextRow[]): number {
  const isLine = ({ cells }: TextRow) => cells.filter((cell) => !isBlank(cell)).length === 1;
  const earliest = Math.max(0, rows.length - longestFooter);
  return earliest + rows.slice(earliest).findLastIndex((row) => !isLine(row)) + 1;
}

/** A table's last rows, as those of data and those of a report's footer. */
export function splitFooter(rows: TextRow[]): [TextRow[], TextRow[]] {
  const start = tailStart(rows);
  const at = rows.slice(start).findIndex(({ cells }) => cells.some((cell) => copyright.test(cell)));
  const end = at < 0 ? rows.length : start + Math.max(0, at - 1);
  return [rows.slice(0, end), rows.slice(end)];
}

/** Holds back what could be a footer until the table goes on or ends. */
export async function* withoutFooter(batches: AsyncIterable<TextRow[]>, warnings: string[]) {
  let held: TextRow[] = [];
  for await (const batch of batches) {
    const rows = held.concat(batch);
    held = rows.splice(tailStart(rows));
    yield rows;
  }
  const [data, footer] = splitFooter(held);
  const warning = `Skipped lines ${footer[0]?.line} to ${footer.at(-1)?.line}, a report's footer.`;
  if (footer.length > 0 && !warnings.includes(warning)) warnings.push(warning);
  yield data;
}
