import type { IncomingMessage } from "node:http";
import { Refusal } from "../errors.ts";

export interface Target {
  /** With the path as the routes know it. */
  url: URL;
  /** The path under which the server is mounted, for links. Empty if there is none. */
  basePath: string;
}

export interface Mount {
  basePath: string | undefined;
  isServed(path: string): boolean;
}

/** Express and its like keep the address as it was sent. */
type Routed = IncomingMessage & { originalUrl?: string };

export const basePathPattern = /^(\/[\w.~%-]+)*$/;

/** What a request asks for, whether or not a framework or proxy has taken the prefix off. */
export function targetOf(request: IncomingMessage, { basePath, isServed }: Mount): Target {
  const url = parseTarget(request.url ?? "/");
  const takenOff = prefixTakenOff(request, url);
  if (basePath && !takenOff.endsWith(basePath) && `${url.pathname}/`.startsWith(`${basePath}/`)) {
    const rest = url.pathname.slice(basePath.length) || "/";
    // Under `/api`, the path `/api/customers` has lost its prefix already.
    if (isServed(rest)) url.pathname = rest;
  }
  return { url, basePath: basePath ?? takenOff };
}

export function sentPath(request: Routed): string {
  return parseTarget(request.originalUrl ?? request.url ?? "/").pathname;
}

function prefixTakenOff(request: Routed, { pathname }: URL): string {
  if (request.originalUrl === undefined) return "";
  const sent = sentPath(request);
  const bare = pathname === "/" ? sent : "";
  const prefix = sent.endsWith(pathname) ? sent.slice(0, -pathname.length) : bare;
  return basePathPattern.test(prefix) ? prefix : "";
}

function parseTarget(target: string): URL {
  try {
    // Joined as text, since a base would read the path `//a/b` as the host `a`.
    return new URL(target.startsWith("/") ? `http://localhost${target}` : target);
  } catch {
    throw new Refusal("BAD_USER_INPUT", "The request's target is not a path.");
  }
}
