import { lock, session } from "./session.ts";

/** `code` is the API's own, or `UNREACHABLE` when no whole answer came from it. */
export class ApiError extends Error {
  readonly code: string;
  readonly retryAfterSeconds: number | undefined;

  constructor(code: string, message: string, retryAfterSeconds?: number) {
    super(message);
    this.code = code;
    this.retryAfterSeconds = retryAfterSeconds;
  }
}

export function asApiError(error: unknown): ApiError {
  if (error instanceof ApiError) return error;
  return new ApiError("UNREACHABLE", "Check that it is running and that you are online.");
}

/** `path` is relative to the page, and the key travels only in a header. */
export function send(path: string, init: RequestInit): Promise<Response> {
  const headers = new Headers(init.headers);
  const { key } = session.get();
  if (key) headers.set("authorization", `Bearer ${key}`);
  return fetch(path, { ...init, headers });
}

/** The error for a refused request. A proxy's own error page has neither code nor message. */
export function refusalOf(response: Response, code?: string, message?: string): ApiError {
  const text = message ?? `The answer was HTTP ${response.status}, and did not come from the API.`;
  if (code === "UNAUTHENTICATED") lock(text);
  const wait = Number(response.headers.get("retry-after")) || undefined;
  return new ApiError(code ?? (message ? "FAILED" : "UNREACHABLE"), text, wait);
}

export async function readJson<T>(response: Response): Promise<Partial<T>> {
  return /json/.test(response.headers.get("content-type") ?? "") ? response.json() : {};
}
