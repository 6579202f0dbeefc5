import type { IncomingMessage, ServerResponse } from "node:http";
import { Refusal } from "../errors.ts";

/** Lets a page of a listed origin read the response. Any other gets no CORS header at all. */
export function shareWithOrigin(
  request: IncomingMessage,
  response: ServerResponse,
  origins: readonly string[],
): void {
  if (origins.length === 0) return;
  response.appendHeader("vary", "Origin");
  const { origin } = request.headers;
  if (origin === undefined || !origins.includes(origin)) return;
  response.setHeader("access-control-allow-origin", origin);
  response.setHeader(
    "access-control-expose-headers",
    "content-disposition, etag, link, location, retry-after, x-request-id",
  );
  if (!isPreflight(request)) return;
  response.setHeader("access-control-allow-methods", "GET, POST, PUT, PATCH, DELETE");
  response.setHeader(
    "access-control-allow-headers",
    request.headers["access-control-request-headers"] ?? "",
  );
  response.setHeader("access-control-max-age", "600");
}

export function isPreflight({ method, headers }: IncomingMessage): boolean {
  return method === "OPTIONS" && headers["access-control-request-method"] !== undefined;
}

/**
 * Any page can make a browser post a form or plain text to any address, and an import takes any
 * type of body. So a request that could write is judged by where the browser says it came from.
 */
export function refuseOtherSites(request: IncomingMessage, origins: readonly string[]): void {
  if (request.method === "GET" || request.method === "HEAD") return;
  if (origins.includes(request.headers.origin ?? "") || !isFromOtherSite(request)) return;
  throw new Refusal(
    "FORBIDDEN",
    "Another site's page may not call this API unless TAGSIEVE_CORS_ORIGINS lists its origin.",
  );
}

function isFromOtherSite(request: IncomingMessage): boolean {
  const { origin, host, "sec-fetch-site": site, "x-forwarded-host": proxied } = request.headers;
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  if (origin === undefined) return false;
  // Over plain HTTP a browser sends only Origin, and a proxy may have replaced Host.
  const from = origin.replace(/^https?:\/\//, "");
  if (from === host || from === proxied) return false;
  return request.headers.authorization === undefined || !neededPreflight(request);
}

/** Whether a browser would have asked first, and been refused, had this come from another site. */
function neededPreflight({ method, headers }: IncomingMessage): boolean {
  const formTypes = /^\s*(text\/plain|multipart\/form-data|application\/x-www-form-urlencoded)/i;
  return method !== "POST" || !formTypes.test(headers["content-type"] || "text/plain");
}
