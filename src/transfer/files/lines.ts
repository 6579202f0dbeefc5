import { limits } from "../../limits.ts";

const [lf, cr] = [10, 13];

export const rowTooLong = "The row is longer than 1 MB.";

/** Where the line that holds `from` ends, past its LF, CRLF or CR. */
export function lineEnd(bytes: Buffer, from: number): number {
  for (let at = from; at < bytes.length; at++) {
    if (bytes[at] === lf) return at + 1;
    if (bytes[at] === cr) return bytes[at + 1] === lf ? at + 2 : at + 1;
  }
  return bytes.length;
}

export function countLines(bytes: Buffer, from: number, to: number): number {
  let lines = 0;
  for (let at = from; at < to; at = lineEnd(bytes, at)) lines++;
  return lines;
}

/**
 * Regroups chunks into blocks of whole lines. A line past the limit on rows is cut down to a little
 * over that limit, which bounds memory and still lets the reader see that it is too long.
 */
export async function* lineBlocks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    // A CR at the very end may be half of a CRLF.
    const end = Math.max(chunk.lastIndexOf(lf), chunk.subarray(0, -1).lastIndexOf(cr)) + 1;
    if (end > 0) {
      yield Buffer.concat([rest, chunk.subarray(0, end)]);
      rest = chunk.subarray(end);
    } else if (rest.at(-1) === cr && chunk.length > 0) {
      yield rest;
      rest = chunk;
    } else if (rest.length <= limits.importRowBytes || chunk.at(-1) === cr) {
      rest = Buffer.concat([rest, chunk]);
    }
  }
  if (rest.length > 0) yield rest;
}
