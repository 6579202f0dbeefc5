import { createHash } from "node:crypto";
import type { FileHandle } from "node:fs/promises";
import { pipeline as connectStreams, type Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { Refusal } from "../errors.ts";

// A backup file is the line "tagsieve backup 1", a gzip stream of sections, and the SHA-256 of all
// the bytes before it. A section is a run of frames, each a 32-bit big-endian length and that many
// bytes, closed by a frame of length zero.
const formatVersion = 1;
const opening = Buffer.from(`tagsieve backup ${formatVersion}\n`);
const digestBytes = 32;

export type Section = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Writes the sections in order, taking each only when the one before it is written. */
export async function writeArchive(sections: Iterable<Section>, output: Writable): Promise<void> {
  async function* frame() {
    for (const section of sections) {
      for await (const chunk of section) {
        if (chunk.length > 0) yield Buffer.concat([lengthOf(chunk.length), chunk]);
      }
      yield lengthOf(0);
    }
  }
  async function* seal(compressed: AsyncIterable<Buffer>) {
    const hash = createHash("sha256").update(opening);
    yield opening;
    for await (const chunk of compressed) {
      hash.update(chunk);
      yield chunk;
    }
    yield hash.digest();
  }
  await pipeline(frame, createGzip({ level: 1, chunkSize: 256 * 1024 }), seal, output);
}

function lengthOf(length: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(length);
  return bytes;
}

export interface Archive {
  /** The next section, which must be read to its end before another is asked for. */
  section(): AsyncIterable<Buffer>;
}

/** Checks the whole file against its checksum before any of it is believed. The caller closes it. */
export async function openArchive(file: FileHandle): Promise<Archive> {
  const { size } = await file.stat();
  const readAt = async (position: number, length: number) =>
    (await file.read(Buffer.alloc(length), 0, length, position)).buffer;
  async function* range(start: number, end: number) {
    const step = 256 * 1024;
    for (let at = start; at < end; at += step) yield readAt(at, Math.min(step, end - at));
  }

  const version = /^tagsieve backup (\d+)\n/.exec((await readAt(0, 32)).toString("latin1"))?.[1];
  if (!version) throw new Refusal("INVALID", "This file is not a tagsieve backup.");
  if (version !== String(formatVersion)) {
    throw new Refusal("INVALID", `This backup has format ${version}. Upgrade tagsieve to read it.`);
  }
  const end = size - digestBytes;
  const hash = createHash("sha256");
  for await (const chunk of range(0, end)) hash.update(chunk);
  if (end <= opening.length || !hash.digest().equals(await readAt(end, digestBytes)))
    throw damaged();

  // A failure of either stream surfaces where the second is read.
  const gunzip = createGunzip({ chunkSize: 256 * 1024 });
  const take = byteReader(connectStreams(range(opening.length, end), gunzip, () => {}));
  return {
    async *section() {
      for (;;) {
        const length = (await take(4)).readUInt32BE();
        if (length === 0) return;
        yield await take(length);
      }
    },
  };
}

export function damaged(): Refusal {
  return new Refusal("INVALID", "This backup has been cut short or altered. Nothing was changed.");
}

function byteReader(source: AsyncIterable<Buffer>): (length: number) => Promise<Buffer> {
  const chunks = source[Symbol.asyncIterator]();
  let rest: Buffer = Buffer.alloc(0);
  return async (length) => {
    while (rest.length < length) {
      const next = await chunks.next().catch(() => undefined);
      if (!next || next.done) throw damaged();
      rest = Buffer.concat([rest, next.value]);
    }
    const taken = rest.subarray(0, length);
    rest = rest.subarray(length);
    return taken;
  };
}
