const quoted = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const pythonItem = new RegExp(
  String.raw`\s*u?(${quoted}|'[^'\\]*(?:\\.[^'\\]*)*'|None)\s*,?`,
  "sy",
);
const postgresItem = new RegExp(`(?: *(${quoted}) *|([^",{}]+))(?:,|$)`, "sy");

/** The names in `{vip,"a b"}` or `['vip', 'a b']`. Undefined if the cell is neither kind of list. */
export function printedList(cell: string): string[] | undefined {
  const brackets = cell.charAt(0) + cell.charAt(cell.length - 1);
  if (brackets !== "{}" && brackets !== "[]" && brackets !== "()") return undefined;
  const inside = cell.slice(1, -1).trim();
  const python = items(inside, pythonItem);
  // In braces, a bare None is a name in a PostgreSQL array.
  if (python && !(brackets === "{}" && python.includes("None"))) {
    return python.filter((item) => item !== "None").map(unquote);
  }
  if (brackets !== "{}") return undefined;
  return items(inside, postgresItem)
    ?.filter((item) => item.trim() !== "NULL")
    .map((item) => (item.startsWith('"') ? unquote(item) : item));
}

function items(text: string, item: RegExp): string[] | undefined {
  const found = [];
  for (item.lastIndex = 0; item.lastIndex < text.length; ) {
    const match = item.exec(text);
    if (!match) return undefined;
    found.push(match[1] ?? match[2] ?? "");
  }
  return found;
}

const controls: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

const unquote = (item: string) =>
  item
    .slice(1, -1)
    .replace(/\\(x[\da-f]{2}|u[\da-f]{4}|U000[\da-f]{5}|.)/gs, (_, code: string) =>
      code.length > 1
        ? String.fromCodePoint(Number.parseInt(code.slice(1), 16))
        : (controls[code] ?? code),
    );
