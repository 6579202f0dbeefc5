import type { ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import type { ExecutionResult } from "graphql";
import { Refusal } from "../../errors.ts";
import type { Bookmark } from "../../schema/context.ts";
import type { Caller } from "../access.ts";
import type { Gate } from "../gate.ts";
import type { Visit } from "../visit.ts";
import type { Engine, Results } from "./engine.ts";
import { formatResult, sendGraphql } from "./errors.ts";
import { enforce } from "./limits.ts";
import { readParams } from "./params.ts";
import { whileConfirmed } from "./subscription.ts";

export interface EndpointOptions {
  engine: Engine;
  gate: Gate;
  /** Refuses once a subscription should end. */
  confirm(visit: Visit): Promise<void>;
}

/** Serves `/graphql` over HTTP, to a caller who has been admitted. */
export function createEndpoint({ engine, gate, confirm }: EndpointOptions) {
  /** One after another, so that each sees the writes before it, and a batch needs one place. */
  async function serveBatch(visit: Visit, caller: Caller, operations: unknown[]): Promise<void> {
    if (operations.length === 0) throw new Refusal("BAD_USER_INPUT", "The batch is empty.");
    enforce("batch", operations.length);
    // The gate has counted the first.
    await gate.spend(caller, operations.length - 1, visit.response);
    const batch = { cost: 0 };
    const results = [];
    for (const sent of operations) {
      const result = await engine.run({ call: visit, caller, sent, batch });
      results.push(formatResult(result as ExecutionResult));
    }
    sendGraphql(visit.response, 200, results);
  }

  return async function serveGraphql(visit: Visit, caller: Caller, url: URL): Promise<void> {
    const { request, response } = visit;
    const sent = await readParams(visit, url);
    if (Array.isArray(sent)) return serveBatch(visit, caller, sent);
    // An EventSource reconnects to the same address, so this header overrules the `after` in it.
    const bookmark = { cursor: request.headers["last-event-id"]?.toString() || undefined };
    const start: Bookmark = {};
    function follow(results: Results): Results {
      start.cursor = bookmark.cursor;
      return whileConfirmed(results, response, () => confirm(visit));
    }
    const admitted = { call: visit, caller, sent, follow, bookmark };
    const answer = await engine.answer(admitted, request.method, request.headers.accept);
    await send(answer, response, start);
  };
}

async function send(answer: Response, response: ServerResponse, start: Bookmark): Promise<void> {
  if (response.destroyed) return answer.body?.cancel();
  response.statusCode = answer.status;
  for (const [name, value] of answer.headers) response.setHeader(name, value);
  if (!answer.body || answer.headers.get("content-type")?.includes("json")) {
    return void response.end(await answer.text());
  }
  // Asks nginx to pass each event on as it comes.
  response.setHeader("x-accel-buffering", "no");
  response.removeHeader("content-encoding");
  response.removeHeader("connection");
  // An id alone is no event, but gives a place to a client that is cut off before the first.
  if (start.cursor) response.write(`id: ${start.cursor}\n\n`);
  await pipeline(answer.body, response);
}
