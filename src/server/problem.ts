import { type ServerResponse, STATUS_CODES } from "node:http";
import { asRefusal } from "../db/failures.ts";
import type { RefusalCode } from "../errors.ts";

export const statusOf: Record<RefusalCode, number> = {
  BAD_USER_INPUT: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  TAKEN: 409,
  CONFLICT: 409,
  IN_USE: 409,
  LIMIT_EXCEEDED: 413,
  INVALID: 422,
  UNKNOWN_TAG: 422,
  EMPTY_SELECTION: 422,
  RATE_LIMITED: 429,
  UNAVAILABLE: 503,
};

/** All that a caller learns of a fault. The request id leads to the rest, in the log. */
export const fault = { code: "INTERNAL_SERVER_ERROR", message: "Unexpected error." } as const;

/** The members of an RFC 9457 problem. Any others given are sent too. */
export interface Problem {
  status: number;
  code: string;
  detail: string;
  [member: string]: unknown;
}

export function sendProblem(response: ServerResponse, problem: Problem): void {
  const body = { type: "about:blank", title: STATUS_CODES[problem.status], ...problem };
  sendJson(response, problem.status, body, "application/problem+json");
}

/** Answers for a thrown error: a refusal as it is, and anything else masked. */
export function sendFailure(response: ServerResponse, error: unknown): void {
  if (response.headersSent) {
    // Too late for a status. A broken connection keeps half an export from passing as whole.
    if (!response.writableEnded) response.destroy();
    return;
  }
  response.removeHeader("content-disposition");
  const refusal = asRefusal(error);
  const { code, message } = refusal ?? fault;
  const status = refusal ? statusOf[refusal.code] : 500;
  sendProblem(response, { status, code, detail: message, field: refusal?.field });
}

export function sendJson(
  response: ServerResponse,
  status: number,
  value: unknown,
  type = "application/json; charset=utf-8",
): void {
  const body = JSON.stringify(value);
  response.writeHead(status, { "content-type": type, "content-length": Buffer.byteLength(body) });
  response.end(body);
}
