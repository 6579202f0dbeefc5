import { Refusal } from "../../errors.ts";
import type { ImportOptions } from "../options.ts";
import { openCsv } from "./csv.ts";
import { detectEncoding, markedEncoding, utf8Chunks } from "./encoding.ts";
import { type Input, type OnRead, readAt } from "./input.ts";
import { openJsonLines } from "./jsonl.ts";
import type { Table } from "./table.ts";
import { openWorkbook } from "./xlsx.ts";

const saveAs = "Save it as .xlsx or CSV.";

/** What people give by mistake, by its first bytes in hexadecimal. */
const otherFiles = [
  [/^d0cf11e0/, `an old Excel workbook (.xls), or one with a password. ${saveAs}`],
  [/^255044462d/, "a PDF. Export the list as .xlsx or CSV."],
  [/^(1f8b|425a683.31|fd377a58|377abcaf|52617221|28b52ffd)/, "compressed. Unpack it first."],
  [/^(89504e47|ffd8ff|47494638)/, "a picture. Export the list as .xlsx or CSV."],
  [/^2142444e/, "an Outlook data file (.pst). Export the contacts as CSV."],
] as const;

const otherTexts = [
  [/^BEGIN:VCARD/i, "a vCard file. Export the contacts as CSV."],
  [/^<(\?xml|!doctype|html|table)/i, `a web page or XML. ${saveAs}`],
  [/^\{\\rtf/, "rich text. Save it as plain text."],
  [/^\[\s*[{\]]/, "one JSON array. Put each customer on a line of its own: jq -c '.[]' does that."],
] as const;

/** An object, perhaps after a code fence or a comment. */
const jsonStart = /^((```|#|\/\/).*[\r\n]+){0,5}\{\s*["}]/;

/** Tells the format from the content, since a pipe or an upload has no name to go by. */
export async function openTable(
  input: Input,
  options: ImportOptions,
  onRead: OnRead,
): Promise<Table> {
  const head = await readAt(input, 0, 4096);
  const signature = head.toString("hex", 0, 8);
  if (/^504b0(304|506)/.test(signature)) return openWorkbook(input, options, onRead);
  refuseAny(otherFiles, signature);
  const controls = head.filter((byte) => byte > 0 && byte < 9).length;
  if (!options.encoding && !markedEncoding(head) && controls > Math.max(4, head.length / 100)) {
    throw new Refusal("INVALID", "The file is not text. Give CSV, TSV, JSON Lines or .xlsx.");
  }
  if (options.sheet !== undefined) {
    throw new Refusal("INVALID", "--sheet is for a workbook, and the file is not one.");
  }

  const { name: encoding, warning } = options.encoding
    ? { name: options.encoding, warning: undefined }
    : await detectEncoding(input, onRead);
  const { value: firstChunk } = await utf8Chunks(input, encoding).next();
  const start = firstChunk?.toString().trimStart() ?? "";
  if (start === "" && input.size <= head.length) throw new Refusal("INVALID", "The file is empty.");
  refuseAny(otherTexts, start);

  const table: Table = jsonStart.test(start)
    ? await openJsonLines(input, encoding, onRead)
    : await openCsv(input, { encoding, start }, options);
  if (warning) table.warnings.unshift(warning);
  return table;
}

function refuseAny(kinds: readonly (readonly [RegExp, string])[], start: string): void {
  const kind = kinds.find(([pattern]) => pattern.test(start));
  if (kind) throw new Refusal("INVALID", `The file is ${kind[1]}`);
}
