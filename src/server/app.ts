import type { IncomingMessage, ServerResponse } from "node:http";
import { GraphQLError } from "graphql";
import { createYoga } from "graphql-yoga";
import type { Database } from "../db/database.ts";
import { asRefusal } from "../db/failures.ts";
import { isUserErrorCode, Refusal } from "../errors.ts";
import { createContext } from "../schema/context.ts";
import { schema } from "../schema/index.ts";
import { sendFailure } from "./problem.ts";
import { findRoute } from "./router.ts";
import { consoleRoutes } from "./routes/console.ts";
import { restRoutes } from "./routes/rest.ts";
import { transferRoutes } from "./routes/transfer.ts";

export function createApp({ db }: { db: Database }) {
  const routes = [...transferRoutes, ...restRoutes, ...consoleRoutes];
  const yoga = createYoga({
    schema,
    cors: false,
    logging: false,
    context: () => createContext({ db, actor: null }),
    maskedErrors: {
      maskError(error) {
        const e = error as GraphQLError;
        const r = asRefusal(e.originalError ?? e);
        if (!r) {
          if (e.originalError && !(e.originalError instanceof GraphQLError))
            console.error(e.originalError);
          return e;
        }
        return new GraphQLError(r.message, {
          nodes: e.nodes,
          path: e.path,
          extensions: { code: isUserErrorCode(r.code) ? "BAD_USER_INPUT" : r.code },
        });
      },
    },
  });
  async function dispatch(request: IncomingMessage, response: ServerResponse) {
    const url = new URL(request.url ?? "/", "http://localhost");
    if (url.pathname === "/graphql") return yoga(request, response);
    const found = findRoute(routes, request.method ?? "GET", url.pathname);
    if (!found.route) throw new Refusal("NOT_FOUND", "Nothing is served at this path.");
    await found.route.handle({ db, actor: null, request, response, url, params: found.params });
  }
  return {
    handle(request: IncomingMessage, response: ServerResponse) {
      dispatch(request, response).catch((error) => {
        if (!asRefusal(error)) console.error(error);
        sendFailure(response, error);
      });
    },
    async close() {},
  };
}
