import { EventEmitter, once } from "node:events";
import * as http from "node:http";
import { text as readText } from "node:stream/consumers";
import * as apollo from "@apollo/client";
import * as subscriptions from "@apollo/client/link/subscriptions";
import { parse } from "graphql";
import * as graphqlWs from "graphql-ws";
import * as standardWebhooks from "standardwebhooks";
import ts from "typescript";
import { expect, onTestFinished } from "vitest";
import { WebSocket } from "ws";
import * as tagsieve from "../../src/index.ts";
import { database } from "../setup/places.ts";
import { clientOf } from "../support/api.ts";

const modules = {
  "node:http": http,
  "@apollo/client": apollo,
  "@apollo/client/link/subscriptions": subscriptions,
  // Node 20 has no WebSocket of its own, as a browser does.
  "graphql-ws": {
    createClient: (options) => graphqlWs.createClient({ ...options, webSocketImpl: WebSocket }),
  },
  standardwebhooks: standardWebhooks,
  tagsieve,
  // What codegen writes gives the parsed document, with types.
  "./gql": { graphql: parse },
};

const AsyncFunction = (async () => {}).constructor;

/** Runs a block with the variables `given`, and returns the expression `result` from its end. */
function evaluate(source, given, result) {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ESNext };
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  const scope = { exports: {}, require: (name) => modules[name], ...given };
  const program = new AsyncFunction(...Object.keys(scope), `${outputText}\nreturn ${result};`);
  return program(...Object.values(scope));
}

function replaced(source, from, to) {
  expect(source).toContain(from);
  return source.replaceAll(from, to);
}

async function originOf(server) {
  if (!server.listening) await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

const count = "{ customers { totalCount } }";

/** How to run each program, by a piece of its text. `demo` has a `host`, and makes a `key`. */
const programs = {
  async createTagsieve(text) {
    const { url } = await database({ migrated: false });
    const onOurs = replaced(text, "postgres://localhost/crm", url);
    const source = replaced(onOurs, "listen(3000)", 'listen(0, "127.0.0.1")');
    const process = new EventEmitter();
    const { server, data } = await evaluate(source, { process }, "{ server, data }");
    onTestFinished(() => Promise.all(process.listeners("SIGTERM").map((stop) => stop())));
    const origin = await originOf(server);
    expect(data).toEqual({ customers: { totalCount: 0 } });
    expect(await clientOf(() => `${origin}/crm`).query(count)).toEqual(data);
    expect(await (await fetch(origin)).text()).toBe("Your own pages");
  },

  async findVips(text, demo) {
    const findVips = await evaluate(replaced(text, "127.0.0.1:4000", demo.host), {}, "findVips");
    expect(await findVips(await demo.key())).toHaveLength(25);
  },

  async GraphQLWsLink(text, demo) {
    const source = replaced(text, "127.0.0.1:4000", demo.host);
    const link = await evaluate(source, { key: await demo.key() }, "link");
    onTestFinished(() => link.client.dispose());
    const client = new apollo.ApolloClient({ link, cache: new apollo.InMemoryCache() });
    const { data } = await client.query({ query: parse(count) });
    expect(data.customers.totalCount).toBeGreaterThanOrEqual(100_000);
  },

  async standardwebhooks(text) {
    const receiver = http.createServer().listen(0, "127.0.0.1");
    onTestFinished(() => void receiver.close().closeAllConnections());
    const { execute, close } = await tagsieve.createTagsieve({
      databaseUrl: (await database({ migrated: false })).url,
      webhookAllowHosts: ["127.0.0.1"],
    });
    onTestFinished(close);
    const url = await originOf(receiver);
    const delivery = once(receiver, "request");
    const { data } = await execute(`mutation {
      createWebhook(url: "${url}") { secret }
      createCustomer(input: { company: "Acme" }) { __typename }
    }`);
    const [request, response] = await delivery;
    const rawBody = await readText(request);
    response.end();
    const event = await evaluate(text, { ...data.createWebhook, request, rawBody }, "event");
    expect(event.type).toBe("customer.created");
  },
};

export function runProgram({ text }, demo) {
  const name = Object.keys(programs).find((piece) => text.includes(piece));
  if (!name) throw new Error("Say how to run this in programs.ts, or list it in not-run.ts.");
  return programs[name](text, demo);
}
