import { isUtf8 } from "node:buffer";
import { Refusal } from "../../errors.ts";
import { limits } from "../../limits.ts";
import { unstorable, unstorableValue } from "../../text.ts";
import { isObject, parseJson } from "../rows/cells.ts";
import { undecodable, utf8Chunks } from "./encoding.ts";
import { distinctHeaders, mostColumns } from "./header-row.ts";
import type { Input, OnRead } from "./input.ts";
import { lineBlocks, lineEnd, rowTooLong } from "./lines.ts";
import { type Row, type Table, takeSample } from "./table.ts";

/** JSON Lines as a table whose columns are all the keys that any line has. */
export async function openJsonLines(input: Input, encoding: string, onRead?: OnRead) {
  const columns = new Map<string, number>();

  function readLine(bytes: Buffer, line: number): Row | undefined {
    const bad = (fault: string) => ({ line, cells: [], fault });
    if (bytes.length > limits.importRowBytes) return bad(rowTooLong);
    if (!isUtf8(bytes)) return bad(undecodable(encoding));
    const text = bytes.toString().trim();
    if (text === "" || text.startsWith("```")) return undefined;
    const object = parseJson(text);
    if (!isObject(object)) return bad("The line is not one whole JSON object.");
    // Only a long line can nest deeply enough to overflow the stack of what reads it next.
    const tooDeep = text.length > 1000 && unstorableValue(object, limits.jsonDepth + 1);
    if (tooDeep) return bad(`A line cannot hold ${tooDeep}.`);
    const cells = [];
    for (const [key, value] of Object.entries(object)) {
      if (!columns.has(key)) {
        const fault = key.length > limits.textLength ? "over 1,000 characters" : unstorable(key);
        if (fault) return bad(`A key cannot hold ${fault}.`);
        if (columns.size <= mostColumns) columns.set(key, columns.size);
      }
      cells[columns.get(key) ?? mostColumns] = value;
    }
    return { line, cells };
  }

  async function* rows(onRead?: OnRead) {
    let line = 0;
    for await (const block of lineBlocks(utf8Chunks(input, encoding, onRead))) {
      const batch: Row[] = [];
      for (let at = 0, end = 0; at < block.length; at = end) {
        end = lineEnd(block, at);
        const row = readLine(block.subarray(at, end), ++line);
        if (row) batch.push(row);
        // A row is as wide as the table, however short its line.
        if (batch.length === 1000) yield batch.splice(0);
      }
      yield batch;
    }
  }

  for await (const _ of rows(onRead)) if (columns.size > mostColumns) break;
  const sample = await takeSample(rows());
  if (columns.size === 0 && sample[0]) {
    throw new Refusal(
      "INVALID",
      `Line ${sample[0].line}: ${sample[0].fault} JSON Lines has one customer on each line.`,
    );
  }
  const headers = distinctHeaders([...columns.keys()].map((key) => key.trim()));
  return { format: "jsonl", encoding, headers, sample, warnings: [], rows } satisfies Table;
}
