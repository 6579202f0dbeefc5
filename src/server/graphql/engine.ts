import {
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  GraphQLError,
  getOperationAST,
} from "graphql";
import {
  createYoga,
  type GraphQLParams,
  isAsyncIterable,
  mapAsyncIterator,
  type Plugin,
} from "graphql-yoga";
import type { Database } from "../../db/database.ts";
import { Refusal } from "../../errors.ts";
import { type Bookmark, createContext } from "../../schema/context.ts";
import { schema } from "../../schema/index.ts";
import { type Caller, requireScope } from "../access.ts";
import type { Call } from "../visit.ts";
import { createDocumentCache } from "./cache.ts";
import { costOf } from "./cost.ts";
import { fragmentsOf, parseWithinLimits } from "./document.ts";
import { presentError } from "./errors.ts";
import { enforce } from "./limits.ts";
import { persistedQueries } from "./persisted.ts";
import { rootFields, scopeFor } from "./scope.ts";

export type Results = AsyncIterable<ExecutionResult>;

export interface EngineOptions {
  db: Database;
  reportFault(error: unknown, call: Call): void;
}

/** One operation of a caller who has been admitted. */
export interface Admitted {
  call: Call;
  caller: Pick<Caller, "name" | "scope">;
  /** The query, variables and so on, as yet unchecked. */
  sent: unknown;
  /** Given a subscription's results. Where there is none, a subscription is refused. */
  follow?(results: Results): Results;
  bookmark?: Bookmark;
  /** What the earlier operations of its batch have cost. */
  batch?: { cost: number };
}

export type Engine = ReturnType<typeof createEngine>;

const lanes = { query: "reads", mutation: "writes", subscription: "subscriptions" } as const;

/** Runs operations, under the same scopes and limits whichever way they came in. */
export function createEngine({ db, reportFault }: EngineOptions) {
  /** Yoga masks errors without saying whose they are, so the cause waits here for `noteErrors`. */
  const faults = new WeakMap<GraphQLError, unknown>();

  function maskError(error: unknown): GraphQLError {
    const causes: unknown[] = [];
    const shown = presentError(error, (cause) => causes.push(cause));
    if (causes.length > 0) faults.set(shown, causes[0]);
    return shown;
  }

  function noteErrors(result: ExecutionResult, call: Call): ExecutionResult {
    const { errors } = result;
    if (!errors?.[0]) return result;
    // One cause may fail every row of a page.
    const masked = errors.find((error) => faults.has(error));
    if (masked || !call.code) call.code = String((masked ?? errors[0]).extensions.code);
    if (masked) reportFault(faults.get(masked), call);
    return result;
  }

  /** The result of an operation that `error` kept from running. */
  function failure(error: unknown, call: Call): ExecutionResult {
    return noteErrors({ errors: [maskError(error)] }, call);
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
      const { follow } = args.contextValue;
      if (!follow) {
        const message = "A subscription needs a request of its own, or a WebSocket.";
        throw new Refusal("BAD_USER_INPUT", message);
      }
      admitOperation(args, args.contextValue);
      return {
        onSubscribeResult({ result, setResult }) {
          if (isAsyncIterable(result)) setResult(follow(result) as typeof result);
        },
      };
    },
    onExecutionResult({ result, setResult, context: { call } }) {
      const note = (one: ExecutionResult) => noteErrors(one, call);
      if (isAsyncIterable(result)) setResult(mapAsyncIterator(result, note));
      else if (result) note(result);
    },
    onResultProcess({ result, setResult, serverContext: { bookmark } }) {
      if (!isAsyncIterable(result) || !bookmark) return;
      setResult(mapAsyncIterator(result, (one) => withEventId(one, bookmark)));
    },
  };

  const yoga = createYoga<Admitted>({
    schema,
    context: ({ caller, bookmark }) => createContext({ db, actor: caller.name }, bookmark),
    plugins: [persistedQueries(), guard],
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

  const requestOf = (method = "POST", accept = "*/*") =>
    new yoga.fetchAPI.Request("http://localhost/graphql", { method, headers: { accept } });

  return {
    failure,

    /** With the status and the type of body that GraphQL over HTTP asks for. */
    answer: async (admitted: Admitted, method?: string, accept?: string): Promise<Response> =>
      yoga.fetch(requestOf(method, accept), admitted),

    /** The bare result, for `formatResult`. It never rejects. */
    async run(admitted: Admitted): Promise<ExecutionResult | Results> {
      try {
        const params = admitted.sent as GraphQLParams;
        return (await yoga.getResultForParams({ params, request: requestOf() }, admitted)) ?? {};
      } catch (error) {
        return failure(error, admitted.call);
      }
    },
  };
}

/** Runs once the document is known to be valid, and before any resolver. */
function admitOperation(args: ExecutionArgs, { call, caller, batch }: Admitted): void {
  const operation = getOperationAST(args.document, args.operationName);
  if (!operation) throw new GraphQLError("Could not determine what operation to execute.");
  const fragments = fragmentsOf(args.document);
  const fields = rootFields(operation, fragments);
  // A batch is logged as one request, with all that it did.
  if (call.operation !== "mutation") call.operation = operation.operation;
  call.fields = [...new Set([...(call.fields ?? []), ...fields])];
  requireScope(caller, scopeFor(operation.operation, fields));
  const cost = costOf({ schema, operation, fragments, variables: args.variableValues });
  enforce("cost", cost);
  if (batch) {
    enforce("batchCost", batch.cost + cost);
    batch.cost += cost;
  }
  call.place.enter(lanes[operation.operation]);
}

/** Yoga writes a server-sent event's `data:` line with the result's own `stringify`. */
function withEventId(result: ExecutionResult, { cursor }: Bookmark) {
  if (!result.data) return result;
  return { ...result, stringify: (shown: unknown) => `${JSON.stringify(shown)}\nid: ${cursor}` };
}
