import { createHash } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { promisify } from "node:util";
import { gzip } from "node:zlib";

/** A body that is the same for everyone, and so is compressed once. */
export interface StaticFile {
  type: string;
  plain: Buffer;
  zipped: Buffer;
  etag: string;
}

export async function staticFile(type: string, plain: Buffer): Promise<StaticFile> {
  const etag = `W/"${createHash("sha256").update(plain).digest("base64url")}"`;
  return { type, plain, zipped: await promisify(gzip)(plain), etag };
}

export function sendStatic(
  { request, response }: { request: IncomingMessage; response: ServerResponse },
  file: StaticFile,
  caching: string,
): void {
  response.setHeader("cache-control", caching);
  response.setHeader("etag", file.etag);
  response.appendHeader("vary", "Accept-Encoding");
  if (request.headers["if-none-match"] === file.etag) return void response.writeHead(304).end();

  const zip = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(
    request.headers["accept-encoding"] ?? "",
  );
  if (zip) response.setHeader("content-encoding", "gzip");
  const body = zip ? file.zipped : file.plain;
  response.writeHead(200, { "content-type": file.type, "content-length": body.length }).end(body);
}
