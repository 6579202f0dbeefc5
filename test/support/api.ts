import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll } from "vitest";
import { openDatabase } from "../../src/db/database.ts";
import { createApp } from "../../src/server/app.ts";
import { createDatabase } from "./database.ts";

/** A GraphQL client for the server whose address, without `/graphql`, `urlOf` gives. */
export function clientOf(urlOf) {
  /** The whole reply: `data` and `errors`. */
  async function request(document, variables?, headers?) {
    const response = await fetch(`${urlOf()}/graphql`, {
      method: "POST",
      headers: { "content-type": "application/json", ...headers },
      body: JSON.stringify({ query: String(document), variables }),
    });
    return response.json();
  }

  /** The reply's `data`. Any top-level error fails the test. */
  async function query(document, variables?, headers?) {
    const { data, errors } = await request(document, variables, headers);
    if (errors) throw new Error(`GraphQL errors: ${JSON.stringify(errors)}`);
    return data;
  }

  return {
    request,
    query,
    /** The value of the operation's one root field. */
    call: async (document, variables?) => Object.values(await query(document, variables))[0],
    /** The first top-level error, as its code and message. */
    async refusal(document, variables?) {
      const [error] = (await request(document, variables)).errors ?? [];
      return { code: error?.extensions?.code, message: error?.message };
    },
  };
}

/** Serves a database over HTTP, from this process. `statements` collects the SQL that it runs. */
export async function serveApi(databaseOptions, settings = {}) {
  const statements = [];
  const db = openDatabase({ ...databaseOptions, onStatement: (text) => statements.push(text) });
  // A masked error would otherwise fail a test with no clue to its cause.
  const app = createApp({ db, onError: (error) => console.error(error), ...settings });
  const server = createServer(app.handle).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  return {
    url,
    db,
    statements,
    ...clientOf(() => url),
    async close() {
      server.close();
      server.closeAllConnections();
      await app.close();
      await db.close();
    },
  };
}

/** A server on a fresh database, for the enclosing file or `describe`. Ready once tests run. */
export function useApi(settings = {}) {
  const api = {};
  beforeAll(async () => {
    const { url, sql, drop } = await createDatabase();
    Object.assign(api, await serveApi({ url }, settings), { databaseUrl: url, sql, drop });
  });
  afterAll(async () => {
    await api.close();
    await api.drop();
  });
  return api;
}
