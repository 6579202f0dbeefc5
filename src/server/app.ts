import type { IncomingMessage, ServerResponse } from "node:http";
import type { Registry } from "prom-client";
import type { Database } from "../db/database.ts";
import { asRefusal } from "../db/failures.ts";
import { Refusal } from "../errors.ts";
import { openKeyring } from "../keys/keyring.ts";
import { identify, requireScope } from "./access.ts";
import { createGate } from "./gate.ts";
import { createEndpoint } from "./graphql/endpoint.ts";
import { sendGraphqlFailure } from "./graphql/errors.ts";
import { sendGraphiql, wantsGraphiql } from "./graphql/graphiql.ts";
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
import { beginVisit, type Visit } from "./visit.ts";

export interface AppOptions extends ServerSettings {
  db: Database;
  /** Silent by default. */
  log?: Log | undefined;
  /** Given each masked error whole, which the log never is. */
  onError?: ((error: unknown, requestId: string) => void) | undefined;
}

export interface App {
  handle(request: IncomingMessage, response: ServerResponse): void;
  /** Ends subscriptions and waits for the other requests. The database is the caller's to close. */
  close(): Promise<void>;
  /** What `/metrics` reports. */
  readonly registry: Registry;
}

export function createApp(options: AppOptions): App {
  const { db, log = createLog("silent"), onError } = options;
  const corsOrigins = checkSetting("corsOrigins", rules.corsOrigins, options.corsOrigins);
  const rateLimit = checkSetting("rateLimit", rules.rateLimit, options.rateLimit);
  const lanes = createLanes(checkSetting("maxInFlight", rules.maxInFlight, options.maxInFlight));

  const keyring = openKeyring(db, (err) => log.error({ err }, "cannot read the API keys"));
  const admit = createGate({ keyring, corsOrigins, rateLimit });
  const { registry, record } = createMonitor(log, lanes);
  const graphql = createEndpoint({ db, reportFault, confirm });
  const routes = [
    ...healthRoutes({ registry, checkReady: keyring.refresh }),
    ...transferRoutes,
    ...restRoutes,
    ...consoleRoutes,
  ];
  const visits = new Map<Visit, Promise<void>>();
  let closing: Promise<void> | undefined;

  async function confirm({ request }: Visit): Promise<void> {
    if (closing) throw shuttingDown();
    await identify(request, keyring);
  }

  function reportFault(err: unknown, { id }: Visit): void {
    log.error({ requestId: id, err }, "unexpected error");
    onError?.(err, id);
  }

  async function dispatch(visit: Visit): Promise<void> {
    const { request, response } = visit;
    const url = parseTarget(request.url ?? "/");
    shareWithOrigin(request, response, corsOrigins);
    if (url.pathname === "/graphql" || url.pathname === "/graphql/") visit.route = "/graphql";
    if (closing) throw shuttingDown();
    if (isPreflight(request)) return void response.writeHead(204).end();

    if (visit.route === "/graphql") {
      visit.routine = wantsGraphiql(request);
      if (visit.routine) return sendGraphiql(request, response);
      return graphql(visit, await admit(visit), url);
    }

    const found = findRoute(routes, request.method ?? "", url.pathname);
    if (!found.route) throw noRoute(response, found.allowed);
    const { route, params } = found;
    visit.route = route.path;
    visit.routine = route.access === "open";
    if (route.access !== "open") {
      requireScope(await admit(visit), route.access);
      // Metrics are wanted most when the lanes are full, and need no database.
      if (route.path !== "/metrics") visit.place.enter(laneOf(route));
    }
    await route.handle({ db, actor: visit.actor ?? null, request, response, url, params });
  }

  async function serve(visit: Visit): Promise<void> {
    const { response } = visit;
    const responded = response.closed || new Promise((resolve) => response.once("close", resolve));
    try {
      await dispatch(visit);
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
      record(visit);
    }
  }

  async function drain(): Promise<void> {
    for (const { response } of visits.keys()) response.shouldKeepAlive = false;
    await Promise.all(visits.values());
    await keyring.close();
  }

  return {
    registry,
    handle(request, response) {
      const visit = beginVisit(request, response, lanes.place());
      if (closing) response.shouldKeepAlive = false;
      const served = serve(visit)
        .catch((err) => log.error({ requestId: visit.id, err }, "cannot answer"))
        .finally(() => visits.delete(visit));
      visits.set(visit, served);
    },
    close() {
      closing ??= drain();
      return closing;
    },
  };
}

function parseTarget(target: string): URL {
  try {
    // Joined as text, since a base would read the path `//a/b` as the host `a`.
    return new URL(target.startsWith("/") ? `http://localhost${target}` : target);
  } catch {
    throw new Refusal("BAD_USER_INPUT", "The request's target is not a path.");
  }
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

function shuttingDown(): Refusal {
  return new Refusal("UNAVAILABLE", "The server is shutting down.");
}
