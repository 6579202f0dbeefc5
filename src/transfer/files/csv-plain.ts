export interface Parsed {
  cells: string[];
  /** The offset just past the record. */
  end: number;
}

const spaceAtAnEnd = /^[\s\u0085]|[\s\u0085]$/;

/**
 * The leading lines of valid UTF-8 that can be read in only one way: each a whole record, with no
 * stray quote and nothing to trim. Most files are all such, and this is five times quicker than csv-parse.
 */
export function plainRecords(bytes: Buffer, separator: string): Parsed[] {
  const records: Parsed[] = [];
  if (separator.length !== 1) return records;
  for (let start = 0, feed = bytes.indexOf(10); feed >= 0; feed = bytes.indexOf(10, start)) {
    const line = bytes.toString("utf8", start, bytes[feed - 1] === 13 ? feed - 1 : feed);
    const cells = line === "" || line.includes("\r") ? undefined : plainCells(line, separator);
    if (!cells) break;
    start = feed + 1;
    records.push({ cells, end: start });
  }
  return records;
}

function plainCells(line: string, separator: string): string[] | undefined {
  const cells = [];
  let quote = line.indexOf('"');
  for (let start = 0, end = 0; end < line.length; start = end + 1) {
    if (quote === start) {
      end = line.indexOf('"', start + 1) + 1;
      while (end > 0 && line[end] === '"') end = line.indexOf('"', end + 1) + 1;
      if (end === 0 || (end < line.length && line[end] !== separator)) return undefined;
      cells.push(line.slice(start + 1, end - 1).replaceAll('""', '"'));
      quote = line.indexOf('"', end);
    } else {
      end = line.indexOf(separator, start);
      if (end < 0) end = line.length;
      const cell = line.slice(start, end);
      if ((quote >= 0 && quote < end) || spaceAtAnEnd.test(cell)) return undefined;
      cells.push(cell);
    }
  }
  return cells;
}
