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
  throw otherSite();
}

/** A browser lets any page open a WebSocket and read from it, but always says which page. */
export function refuseOtherSitesSocket(request: IncomingMessage, origins: readonly string[]): void {
  const { origin, "sec-fetch-site": site } = request.headers;
  if (origin === undefined || origins.includes(origin)) return;
  if (site !== "same-origin" && !isOwnOrigin(request, origin)) throw otherSite();
}

function otherSite(): Refusal {
  return new Refusal(
    "FORBIDDEN",
    "Another site's page may not call this API unless TAGSIEVE_CORS_ORIGINS lists its origin.",
  );
}

function isFromOtherSite(request: IncomingMessage): boolean {
  const { origin, "sec-fetch-site": site } = request.headers;
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  if (origin === undefined) return false;
  // Over plain HTTP a browser sends only Origin.
  if (isOwnOrigin(request, origin)) return false;
  return request.headers.authorization === undefined || !neededPreflight(request);
}

/** A proxy may have replaced Host. */
function isOwnOrigin({ headers }: IncomingMessage, origin: string): boolean {
  const from = origin.replace(/^https?:\/\//, "");
  return from === headers.host || from === headers["x-forwarded-host"];
}

/** Whether a browser would have asked first, and been refused, had this come from another site. */
function neededPreflight({ method, headers }: IncomingMessage): boolean {
  const formTypes = /^\s*(text\/plain|multipart\/form-data|application\/x-www-form-urlencoded)/i;
  return method !== "POST" || !formTypes.test(headers["content-type"] || "text/plain");
}
