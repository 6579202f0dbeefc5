import { Readable } from "node:stream";
import iconv from "iconv-lite";
import { SaxesParser } from "saxes";
import yauzl from "yauzl";
import { Refusal } from "../../errors.ts";
import { limits } from "../../limits.ts";
import { markedEncoding } from "./encoding.ts";
import { type Input, type OnRead, readAt } from "./input.ts";

/** Names come without their prefixes, which differ from one program to the next. */
export interface XmlHandlers {
  open?(name: string, attributes: Record<string, string | undefined>): void;
  text?(text: string): void;
  close?(name: string): void;
}

export interface Archive {
  has(path: string): boolean;
  /** Feeds a part to the handlers, pausing after each chunk. A missing part is empty. */
  stream(path: string, handlers: XmlHandlers, onRead?: OnRead): AsyncGenerator<void>;
  read(path: string, handlers: XmlHandlers): Promise<void>;
}

const mostEntries = 20_000;
const longestText = 8 * limits.importRowBytes;

export const damaged = (why: string) =>
  new Refusal("INVALID", `The workbook is damaged or incomplete (${why}). Save it again.`);

/** yauzl's own readers close the file, which is the caller's. */
class InputReader extends yauzl.RandomAccessReader {
  readonly #input: Input;

  constructor(input: Input) {
    super();
    this.#input = input;
  }

  override _readStreamForRange(start: number, end: number): Readable {
    const input = this.#input;
    async function* chunks() {
      for (let at = start; at < Math.min(end, input.size); ) {
        const chunk = await readAt(input, at, Math.min(65_536, end - at));
        at += chunk.length;
        yield chunk;
      }
    }
    return Readable.from(chunks(), { objectMode: false });
  }
}

export async function openArchive(input: Input): Promise<Archive> {
  const entries = new Map<string, yauzl.Entry>();
  const zip = await asDamage(async () => {
    const reader = new InputReader(input);
    const opened = await yauzl.fromRandomAccessReaderPromise(reader, input.size, {
      autoClose: false,
    });
    if (opened.entryCount > mostEntries) throw new Error("it has too many parts");
    for await (const entry of opened.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
    return opened;
  });

  async function* stream(path: string, handlers: XmlHandlers, onRead?: OnRead) {
    const entry = entries.get(path.toLowerCase());
    if (!entry) return;
    if (entry.uncompressedSize > limits.uploadBytes) {
      throw new Refusal("LIMIT_EXCEEDED", "A sheet may unpack to 2 GB at most. Save it as CSV.");
    }
    const parser = xmlParser(handlers);
    const source = await asDamage(() => zip.openReadStreamPromise(entry));
    const chunks: AsyncIterator<Buffer> = source[Symbol.asyncIterator]();
    let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
    try {
      for (let done = 0; ; ) {
        const next = await asDamage(() => chunks.next());
        if (next.done) break;
        decoder ??= iconv.getDecoder((markedEncoding(next.value) ?? "utf-8") as iconv.Encoding);
        parser.write(decoder.write(next.value));
        done += next.value.length;
        onRead?.(done / entry.uncompressedSize);
        yield;
      }
      parser.close();
    } finally {
      source.destroy();
    }
  }

  return {
    has: (path) => entries.has(path.toLowerCase()),
    stream,
    async read(path, handlers) {
      for await (const _ of stream(path, handlers));
    },
  };
}

async function asDamage<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof Refusal ? error : damaged((error as Error).message);
  }
}

function xmlParser({ open, text, close }: XmlHandlers) {
  const parser = new SaxesParser();
  const local = (name: string) => name.slice(name.indexOf(":") + 1);
  // The parser holds a run of text, and the open elements, until they end.
  let held = 0;
  let depth = 0;
  parser.on("error", (error) => {
    throw damaged(error.message);
  });
  parser.on("opentag", ({ name, attributes }) => {
    held = 0;
    if (++depth > 100) throw damaged("its XML nests too deeply");
    open?.(local(name), attributes);
  });
  parser.on("closetag", ({ name }) => {
    depth--;
    close?.(local(name));
  });
  if (text) {
    parser.on("text", text);
    parser.on("cdata", text);
  }
  return {
    write(xml: string) {
      held += xml.length;
      if (held > longestText) throw new Refusal("LIMIT_EXCEEDED", "A row may take 1 MB at most.");
      parser.write(xml);
    },
    close: () => parser.close(),
  };
}
