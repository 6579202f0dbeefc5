import iconv from "iconv-lite";
import { SaxesParser } from "saxes";
import { Refusal } from "../../errors.ts";
import { limits } from "../../limits.ts";
import { markedEncoding } from "./encoding.ts";
import type { OnRead } from "./input.ts";
import type { ZipEntry } from "./zip.ts";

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

const longestText = 8 * limits.importRowBytes;

export const damaged = (why: string) =>
  new Refusal("INVALID", `The workbook is damaged or incomplete (${why}). Save it again.`);

/** Archives that are another program's documents, by a part that each has. */
export const otherDocuments = [
  ["content.xml", "an OpenDocument file (.ods). Save it as .xlsx or CSV."],
  ["xl/workbook.bin", "a binary workbook (.xlsb). Save it as .xlsx or CSV."],
  ["index/document.iwa", "a Numbers document. Export it as .xlsx or CSV."],
  ["word/document.xml", "a Word document. Copy its table to a spreadsheet."],
] as const;

const documentParts = ["_rels/.rels", "xl/workbook.xml", ...otherDocuments.map(([path]) => path)];

/** Whether an archive is one document, and no folder of files. */
export const isDocument = (entries: ZipEntry[]) =>
  entries.some(({ path }) => documentParts.includes(path.toLowerCase()));

export function openArchive(parts: ZipEntry[]): Archive {
  const entries = new Map(parts.map((entry) => [entry.path.toLowerCase(), entry]));

  async function* stream(path: string, handlers: XmlHandlers, onRead?: OnRead) {
    const entry = entries.get(path.toLowerCase());
    if (!entry) return;
    if (entry.size > limits.uploadBytes) {
      throw new Refusal("LIMIT_EXCEEDED", "A sheet may unpack to 2 GB at most. Save it as CSV.");
    }
    const parser = xmlParser(handlers);
    let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
    let done = 0;
    for await (const chunk of entry.chunks()) {
      decoder ??= iconv.getDecoder((markedEncoding(chunk) ?? "utf-8") as iconv.Encoding);
      parser.write(decoder.write(chunk));
      done += chunk.length;
      onRead?.(done / entry.size);
      yield;
    }
    parser.close();
  }

  return {
    has: (path) => entries.has(path.toLowerCase()),
    stream,
    async read(path, handlers) {
      for await (const _ of stream(path, handlers));
    },
  };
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
