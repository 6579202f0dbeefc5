import type { IncomingMessage, ServerResponse } from "node:http";
import type { Writer } from "../db/database.ts";
import type { Target } from "./target.ts";

/** One admitted request. */
export interface Exchange extends Writer, Target {
  request: IncomingMessage;
  response: ServerResponse;
  /** What stood in the path for each `:name`; the rest of the path is under `*`. */
  params: Record<string, string>;
}

/**
 * A door beside GraphQL. The server checks the key and the limits before it calls `handle`, and
 * answers a thrown `Refusal` as problem+json. A GET route also serves HEAD.
 */
export interface Route {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** Such as `/export`, `/api/customers/:id` or `/assets/*`. */
  path: string;
  access: "open" | "read" | "write" | "admin";
  handle(exchange: Exchange): Promise<void>;
}
