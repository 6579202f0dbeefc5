import type { ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import {
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  GraphQLError,
  getOperationAST,
} from "graphql";
import { createYoga, type GraphQLParams, isAsyncIterable, type Plugin } from "graphql-yoga";
import type { Database } from "../../db/database.ts";
import { createContext } from "../../schema/context.ts";
import { schema } from "../../schema/index.ts";
import { type Caller, requireScope } from "../access.ts";
import type { Visit } from "../visit.ts";
import { createDocumentCache } from "./cache.ts";
import { costOf } from "./cost.ts";
import { fragmentsOf, parseWithinLimits } from "./document.ts";
import { presentError } from "./errors.ts";
import { enforce } from "./limits.ts";
import { readParams } from "./params.ts";
import { rootFields, scopeFor } from "./scope.ts";
import { whileConfirmed } from "./subscription.ts";

export interface EndpointOptions {
  db: Database;
  reportFault(error: unknown, visit: Visit): void;
  /** Refuses once a subscription should end. */
  confirm(visit: Visit): Promise<void>;
}

/** What the server hands Yoga with each request. */
interface Admitted {
  visit: Visit;
  caller: Caller;
  sent: unknown;
}

const lanes = { query: "reads", mutation: "writes", subscription: "subscriptions" } as const;

/** Serves `/graphql` to a caller who has been admitted. */
export function createEndpoint({ db, reportFault, confirm }: EndpointOptions) {
  /** Yoga masks errors without saying whose they are, so the cause waits here for `noteErrors`. */
  const faults = new WeakMap<GraphQLError, unknown>();

  function maskError(error: unknown): GraphQLError {
    const causes: unknown[] = [];
    const shown = presentError(error, (cause) => causes.push(cause));
    if (causes.length > 0) faults.set(shown, causes[0]);
    return shown;
  }

  function noteErrors({ errors }: ExecutionResult, visit: Visit): void {
    if (!errors?.[0]) return;
    // One cause may fail every row of a page.
    const masked = errors.find((error) => faults.has(error));
    visit.code = String((masked ?? errors[0]).extensions.code);
    if (masked) reportFault(faults.get(masked), visit);
  }

  async function* noting(results: AsyncIterable<ExecutionResult>, visit: Visit) {
    for await (const result of results) {
      noteErrors(result, visit);
      yield result;
    }
  }

  const guard: Plugin<Admitted, Admitted> = {
    onRequestParse({ serverContext, setRequestParser }) {
      setRequestParser(() => serverContext.sent as GraphQLParams);
    },
    onParse: ({ setParseFn }) => setParseFn((source) => parseWithinLimits(String(source))),
    onExecute({ args, setExecuteFn }) {
      admitOperation(args, args.contextValue);
      // As fast as Yoga's executor, which answers fields as they finish and not as they were asked.
      setExecuteFn(execute);
    },
    onSubscribe({ args }) {
      const { visit } = args.contextValue;
      admitOperation(args, args.contextValue);
      return {
        onSubscribeResult({ result, setResult }) {
          if (!isAsyncIterable(result)) return;
          setResult(whileConfirmed(result, visit.response, () => confirm(visit)));
        },
      };
    },
    onExecutionResult({ result, setResult, context: { visit } }) {
      if (isAsyncIterable(result)) setResult(noting(result, visit));
      else if (result) noteErrors(result, visit);
    },
  };

  const yoga = createYoga<Admitted>({
    schema,
    context: ({ caller }) => createContext({ db, actor: caller.name }),
    plugins: [guard],
    maskedErrors: { maskError },
    parserAndValidationCache: {
      documentCache: createDocumentCache(),
      errorCache: { get: () => undefined, set() {} },
    },
    // The server sees to these, for every route alike.
    cors: false,
    logging: false,
    graphiql: false,
    landingPage: false,
    maxRequestBodySize: false,
  });

  return async function serveGraphql(visit: Visit, caller: Caller, url: URL): Promise<void> {
    const sent = await readParams(visit, url);
    const { method, headers } = visit.request;
    const request = new yoga.fetchAPI.Request("http://localhost/graphql", {
      method,
      headers: { accept: headers.accept ?? "*/*" },
    });
    await send(await yoga.fetch(request, { visit, caller, sent }), visit.response);
  };
}

/** Runs once the document is known to be valid, and before any resolver. */
function admitOperation(args: ExecutionArgs, { visit, caller }: Admitted): void {
  const operation = getOperationAST(args.document, args.operationName);
  if (!operation) throw new GraphQLError("Could not determine what operation to execute.");
  const fragments = fragmentsOf(args.document);
  visit.operation = operation.operation;
  visit.fields = rootFields(operation, fragments);
  requireScope(caller, scopeFor(operation.operation, visit.fields));
  enforce("cost", costOf({ schema, operation, fragments, variables: args.variableValues }));
  visit.place.enter(lanes[operation.operation]);
}

async function send(answer: Response, response: ServerResponse): Promise<void> {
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
  await pipeline(answer.body, response);
}
