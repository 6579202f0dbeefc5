import type { IncomingMessage } from "node:http";
import { Refusal } from "../errors.ts";
import { limits } from "../limits.ts";

/** Far above any honest body, and far below what would overflow the stack of code that recurses. */
export const mostNesting = 100;

/** Reads a JSON body of at most 1 MB, whether or not its length was declared. */
export async function readJson(request: IncomingMessage): Promise<unknown> {
  const bytes = await readBody(request);
  let text: string;
  try {
    text = utf8.decode(bytes);
  } catch {
    throw new Refusal("BAD_USER_INPUT", "The body is not UTF-8 text.");
  }
  return parseJson(text, "The body");
}

export function parseJson(text: string, what: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new Refusal("BAD_USER_INPUT", `${what} is not JSON: ${(error as Error).message}.`);
  }
  if (nestsDeeperThan(value, mostNesting)) {
    throw new Refusal("LIMIT_EXCEEDED", `${what} may nest ${mostNesting} levels deep.`);
  }
  return value;
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

function readBody(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const tooLarge = () => reject(new Refusal("LIMIT_EXCEEDED", "A body may hold 1 MB."));
    const cutShort = () => reject(new Refusal("BAD_USER_INPUT", "The body was cut short."));
    if (request.readableEnded) throw new Error("The body was read before tagsieve was given it.");
    if (request.destroyed) return cutShort();
    if (Number(request.headers["content-length"]) > limits.bodyBytes) return tooLarge();

    const chunks: Buffer[] = [];
    let size = 0;
    // Events, because leaving a `for await` destroys the socket that the refusal must travel on.
    request.on("data", function collect(chunk: Buffer) {
      size += chunk.length;
      if (size <= limits.bodyBytes) return void chunks.push(chunk);
      request.off("data", collect);
      chunks.length = 0;
      tooLarge();
    });
    request.on("end", () => resolve(Buffer.concat(chunks)));
    request.on("close", () => request.readableEnded || cutShort());
  });
}

function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => nestsDeeperThan(item, levels - 1));
}
