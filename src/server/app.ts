import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import type { Registry } from "prom-client";
import type { Database } from "../db/database.ts";
import { asRefusal } from "../db/failures.ts";
import { Refusal } from "../errors.ts";
import { openKeyring } from "../keys/keyring.ts";
import { requireScope } from "./access.ts";
import { addDatabaseMetrics } from "./database-metrics.ts";
import { createGate } from "./gate.ts";
import { createEndpoint } from "./graphql/endpoint.ts";
import { createEngine } from "./graphql/engine.ts";
import { formatResult, sendGraphqlFailure, shuttingDown } from "./graphql/errors.ts";
import { type Asked, runInProcess } from "./graphql/execute.ts";
import type { Execute, ExecuteOptions } from "./graphql/execute-types.ts";
import { sendGraphiql, wantsGraphiql } from "./graphql/graphiql.ts";
import { createSockets, responseOn } from "./graphql/upgrade.ts";
import { createLanes, type Lane } from "./lanes.ts";
import { createLog, type Log } from "./log.ts";
import { createMonitor } from "./monitor.ts";
import { isPreflight, shareWithOrigin } from "./origins.ts";
import { fault, HttpRefusal, sendFailure } from "./problem.ts";
import type { Route } from "./route.ts";
import { findRoute } from "./router.ts";
import { consoleRoutes } from "./routes/console.ts";
import { healthRoutes } from "./routes/health.ts";
import { restRoutes } from "./routes/rest.ts";
import { transferRoutes } from "./routes/transfer.ts";
import { checkSetting, rules, type ServerSettings } from "./settings.ts";
import { targetOf } from "./target.ts";
import { beginCall, beginVisit, type Call, type Visit } from "./visit.ts";

export interface AppOptions extends ServerSettings {
  db: Database;
  /** Silent by default. */
  log?: Log | undefined;
  /** Given each masked error whole, which the log never is. */
  onError?: ((error: unknown, requestId: string) => void) | undefined;
}

export interface App {
  handle(request: IncomingMessage, response: ServerResponse): void;
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void;
  execute: Execute;
  /** Ends subscriptions and waits for the other requests. The database is the caller's to close. */
  close(): Promise<void>;
  /** What `/metrics` reports. */
  readonly registry: Registry;
}

/** What proxies log when the caller hung up before an answer began. */
const abandoned = 499;

export function createApp(options: AppOptions): App {
  const { db, log = createLog("silent"), onError } = options;
  const corsOrigins = checkSetting("corsOrigins", rules.corsOrigins, options.corsOrigins);
  const rateLimit = checkSetting("rateLimit", rules.rateLimit, options.rateLimit);
  const basePath = checkSetting("basePath", rules.basePath, options.basePath);
  const maxInFlight = checkSetting("maxInFlight", rules.maxInFlight, options.maxInFlight);
  const lanes = createLanes(maxInFlight, db.writesBehindBulk);

  const keyring = openKeyring(db, (err) => log.error({ err }, "cannot read the API keys"));
  const gate = createGate({ keyring, corsOrigins, rateLimit });
  const { registry, record } = createMonitor(log, lanes);
  addDatabaseMetrics(registry, db);
  const engine = createEngine({ db, reportFault });
  const graphql = createEndpoint({ engine, gate, confirm });
  const sockets = createSockets({ engine, gate, lanes, record, reportFault });
  const routes = [
    ...healthRoutes({ registry, checkReady: keyring.refresh }),
    ...transferRoutes,
    ...restRoutes,
    ...consoleRoutes,
  ];
  const mount = { basePath, isServed };
  const calls = new Map<Call | Visit, Promise<unknown>>();
  let closing: Promise<void> | undefined;

  function isServed(path: string): boolean {
    const found = findRoute(routes, "GET", path);
    return isGraphql(path) || found.route !== undefined || found.allowed.length > 0;
  }

  async function confirm({ request }: Visit): Promise<void> {
    if (closing) throw shuttingDown();
    await gate.identify(request);
  }

  function reportFault(err: unknown, { id }: Call): void {
    log.error({ requestId: id, err }, "unexpected error");
    onError?.(err, id);
  }

  async function dispatch(visit: Visit): Promise<void> {
    const { request, response } = visit;
    const target = targetOf(request, mount);
    const { url } = target;
    shareWithOrigin(request, response, corsOrigins);
    if (isGraphql(url.pathname)) visit.route = "/graphql";
    if (closing) throw shuttingDown();
    if (isPreflight(request)) return void response.writeHead(204).end();

    if (visit.route === "/graphql") {
      visit.routine = wantsGraphiql(request);
      if (visit.routine) return sendGraphiql(request, response);
      return graphql(visit, await gate.admit(visit), url);
    }

    const found = findRoute(routes, request.method ?? "", url.pathname);
    if (!found.route) throw noRoute(response, found.allowed);
    const { route, params } = found;
    visit.route = route.path;
    visit.routine = route.access === "open";
    if (route.access !== "open") {
      requireScope(await gate.admit(visit), route.access);
      // Metrics are wanted most when the lanes are full, and need no database.
      if (route.path !== "/metrics") visit.place.enter(laneOf(route));
    }
    await route.handle({ db, actor: visit.actor ?? null, request, response, ...target, params });
  }

  async function serve(visit: Visit, answer: typeof dispatch): Promise<void> {
    const { request, response } = visit;
    const responded = response.closed || new Promise((resolve) => response.once("close", resolve));
    try {
      await answer(visit);
    } catch (error) {
      const hungUp = response.destroyed && isHangUp(error);
      const refusal = asRefusal(error);
      if (!hungUp) visit.code = (refusal ?? fault).code;
      (visit.route === "/graphql" ? sendGraphqlFailure : sendFailure)(response, error);
      if (!refusal && !hungUp) reportFault(error, visit);
    } finally {
      // Not when the caller hangs up: the work goes on, and retries would pile up behind it.
      visit.place.leave();
      await responded;
      // Node's parser admits only the methods that it knows.
      record(visit, request.method ?? "", response.headersSent ? response.statusCode : abandoned);
    }
  }

  function receive(request: IncomingMessage, response: ServerResponse, answer = dispatch): void {
    const visit = beginVisit(request, response, lanes.place());
    if (closing) response.shouldKeepAlive = false;
    const served = serve(visit, answer)
      .catch((err) => log.error({ requestId: visit.id, err }, "cannot answer"))
      .finally(() => calls.delete(visit));
    calls.set(visit, served);
  }

  function upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    try {
      if (closing) throw shuttingDown();
      if (!isGraphql(targetOf(request, mount).url.pathname)) {
        throw new Refusal("NOT_FOUND", "WebSockets are served at /graphql.");
      }
      sockets.accept(request, socket, head);
    } catch (error) {
      receive(request, responseOn(socket, request), () => Promise.reject(error));
    }
  }

  async function execute(asked: Asked) {
    const call = beginCall("execute", lanes.place());
    const running = closing ? Promise.reject(shuttingDown()) : runInProcess(engine, call, asked);
    const answered = running.catch((error) => engine.failure(error, call));
    calls.set(call, answered);
    try {
      // Plain objects, as a client would have.
      return JSON.parse(JSON.stringify(formatResult(await answered)));
    } finally {
      calls.delete(call);
      call.place.leave();
      record(call, "", 200);
    }
  }

  async function drain(): Promise<void> {
    for (const call of calls.keys()) if ("response" in call) call.response.shouldKeepAlive = false;
    await Promise.all([...calls.values(), sockets.close()]);
    await keyring.close();
  }

  return {
    registry,
    handle: (request, response) => receive(request, response),
    upgrade,
    execute: (document: unknown, variables?: unknown, options?: ExecuteOptions) =>
      execute({ ...options, document, variables }),
    close() {
      closing ??= drain();
      return closing;
    },
  };
}

function isGraphql(path: string): boolean {
  return path === "/graphql" || path === "/graphql/";
}

function noRoute(response: ServerResponse, allowed: string[]): Refusal {
  if (allowed.length === 0) return new Refusal("NOT_FOUND", "Nothing is served at this path.");
  response.setHeader("allow", allowed.join(", "));
  return new HttpRefusal(405, `This path takes ${allowed.join(", ")}.`);
}

function laneOf(route: Route): Lane {
  if (transferRoutes.includes(route)) return "transfers";
  return route.method === "GET" ? "reads" : "writes";
}

function isHangUp(error: unknown): boolean {
  const { code } = (error ?? {}) as { code?: unknown };
  return /^(ERR_STREAM_|ECONNRESET|EPIPE|ABORT_ERR)/.test(String(code));
}
