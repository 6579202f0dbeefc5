import { once } from "node:events";
import { ApolloClient, gql, InMemoryCache } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { Client, subscriptionExchange } from "@urql/core";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { revokeKey } from "../../src/keys/keys.ts";
import { ask, listenTo, socketClient } from "./socket-support.ts";
import { bearer, count, create, holdLock, openPlace, patiently } from "./support.ts";

const events = "subscription { events { node { type actor } } }";
const codeOf = (result) => result.errors?.[0].extensions.code;

/** A socket that speaks the protocol by hand, past its acknowledgement. */
async function bareSocket(server) {
  const socket = new WebSocket(`${server.origin}/graphql`, "graphql-transport-ws");
  onTestFinished(() => socket.terminate());
  const send = (message) => socket.send(JSON.stringify(message));
  await once(socket, "open");
  send({ type: "connection_init" });
  await once(socket, "message");
  const closed = once(socket, "close").then(([code, reason]) => `${code} ${reason}`);
  return { socket, send, closed };
}

test("Apollo and urql subscribe through graphql-ws, with a key in connectionParams", async () => {
  const place = await openPlace();
  const server = await place.serve();
  const key = await place.key("admin");
  const seen = { apollo: [], urql: [] };
  const link = new GraphQLWsLink(socketClient(server.origin, { connectionParams: bearer(key) }));
  const apollo = new ApolloClient({ link, cache: new InMemoryCache() })
    .subscribe({ query: gql(events) })
    .subscribe(({ data }) => seen.apollo.push(data.events.node.type));
  const connectionParams = { headers: { Authorization: `Bearer ${key}` } };
  const client = socketClient(server.origin, { connectionParams });
  const forwardSubscription = (request) => ({
    subscribe: (sink) => ({ unsubscribe: client.subscribe(request, sink) }),
  });
  const urql = new Client({
    url: "unused",
    exchanges: [subscriptionExchange({ forwardSubscription })],
  })
    .subscription(events, {})
    .subscribe(({ data }) => seen.urql.push(data.events.node.actor));
  await server.untilInFlight("subscriptions", 2);

  // A subscription holds its place a moment before it has read where the log ends.
  let made = 0;
  await expect
    .poll(async () => {
      await ask(client, create(`${made++}@example.com`));
      return [seen.apollo[0], seen.urql[0]];
    }, patiently)
    .toEqual(["customer.created", "admin"]);
  apollo.unsubscribe();
  urql.unsubscribe();
  await server.untilInFlight("subscriptions", 0);
  await server.untilInFlight("sockets", 0);
});

test("a socket needs a key, and is closed when that is revoked", async () => {
  const place = await openPlace();
  const server = await place.serve();
  const local = listenTo(socketClient(server.origin), events);
  await server.untilInFlight("subscriptions", 1);
  const key = await place.key("admin");
  expect(await local.ended).toMatchObject({ code: 4403 });
  for (const connectionParams of [undefined, bearer("tsk_wrong"), { authorization: 5 }]) {
    const refused = ask(socketClient(server.origin, { connectionParams }), count);
    await expect(refused).rejects.toMatchObject({ code: 4403 });
  }
  const keyed = listenTo(socketClient(server.origin, { headers: bearer(key) }), events);
  await server.untilInFlight("subscriptions", 1);
  await revokeKey(place.db, "admin");
  expect(await keyed.ended).toMatchObject({ reason: "This API key is unknown or revoked." });
  for (const lane of ["subscriptions", "sockets", "arrivals"]) await server.untilInFlight(lane, 0);
  expect(server.lines.join()).not.toContain(key);
});

test("keyless use is local only, and other sites' pages are refused unless listed", async () => {
  const server = await (await openPlace()).serve({ corsOrigins: ["https://crm.example.com"] });
  const askWith = (headers) => ask(socketClient(server.origin, { headers }), count);
  for (const origin of [server.origin, "https://crm.example.com"]) {
    expect((await askWith({ origin })).data.customers.totalCount).toBe(0);
  }
  for (const origin of ["https://other.example.com", "null"]) {
    await expect(askWith({ origin })).rejects.toMatchObject({
      message: expect.stringContaining("403"),
    });
  }
  for (const headers of [{ "x-forwarded-for": "192.0.2.1" }, { host: "other.example.com" }]) {
    await expect(askWith(headers)).rejects.toMatchObject({ code: 4403 });
  }
  const [error] = await once(new WebSocket(`${server.origin}/export`), "error");
  expect(error.message).toContain("404");
  await expect.poll(() => server.lines.join().match(/"status":403/g), patiently).toHaveLength(2);
});

test("each operation on a socket is held to the scope, the cost and the key's rate", async () => {
  const place = await openPlace();
  const server = await place.serve({ rateLimit: 7 });
  const headers = bearer(await place.key("read"));
  const client = socketClient(server.origin, { headers, lazy: false });
  const page = "customers(first: 250) { nodes { tags { id name customerCount } } }";
  const dear = `{ ${Array.from({ length: 20 }, (_, index) => `a${index}: ${page}`)} }`;
  const codes = [];
  for (const query of [create("ada@example.com"), events, dear, "{ nope }", count]) {
    codes.push(codeOf(await ask(client, query)));
  }
  expect(codes).toEqual([
    ...["FORBIDDEN", "FORBIDDEN", "LIMIT_EXCEEDED", "GRAPHQL_VALIDATION_FAILED", undefined],
  ]);
  expect((await server.query(count, { headers })).status).toBe(200);
  expect(await ask(client, count)).toEqual({
    errors: [
      { message: "A key may make 7 requests a minute.", extensions: { code: "RATE_LIMITED" } },
    ],
  });
});

test("a fault is masked on a socket, which stays open", async () => {
  const place = await openPlace();
  const faults = [];
  const server = await place.serve({ onError: (error) => faults.push(error) });
  await place.sql("ALTER TABLE webhooks RENAME TO gone");
  const client = socketClient(server.origin, { lazy: false });
  expect((await ask(client, "{ webhooks { id } }")).errors[0].message).toBe("Unexpected error.");
  expect(faults).toHaveLength(1);
  expect((await ask(client, count)).data.customers.totalCount).toBe(0);
});

test("a socket's messages and operations are bounded, and all is given back", async () => {
  const server = await (await openPlace()).serve();
  const subscribe = (id) => ({ type: "subscribe", id: String(id), payload: { query: events } });
  const many = await bareSocket(server);
  for (let id = 0; id <= 100; id++) many.send(subscribe(id));
  expect(String(await once(many.socket, "message"))).toContain("may have 100 operations");
  await server.untilInFlight("subscriptions", 100);
  many.socket.terminate();

  const reused = await bareSocket(server);
  for (const message of [subscribe(1), { type: "complete", id: "1" }, subscribe(1)]) {
    reused.send(message);
  }
  reused.send({ type: "ping", payload: JSON.parse(`${'{"a":'.repeat(200)}1${"}".repeat(200)}`) });
  expect(await reused.closed).toBe("4400 A message may nest 100 levels deep.");

  const large = await bareSocket(server);
  large.send({ type: "ping", payload: { text: "x".repeat(1024 * 1024) } });
  expect(await large.closed).toMatch(/^1009/);
  for (const lane of ["subscriptions", "sockets"]) await server.untilInFlight(lane, 0);
  expect(server.lines.join()).not.toContain('"level":"error"');
});

test("closing answers the mutations in progress, and then sends sockets away", async () => {
  const place = await openPlace();
  const server = await place.serve();
  const client = socketClient(server.origin);
  const stream = listenTo(client, events);
  const lock = await holdLock(place.url, "customers", "EXCLUSIVE");
  const created = ask(client, create("ada@example.com"));
  await lock.untilWaiter();
  const closed = server.close();
  await expect
    .poll(async () => codeOf(await ask(client, "{ __typename }")), patiently)
    .toBe("UNAVAILABLE");
  await lock.release();
  expect((await created).data.createCustomer.customer.email).toBe("ada@example.com");
  expect(await stream.ended).toMatchObject({ code: 1001 });
  await closed;
});

test("a request that offers HTTP/2 is served as any other", async () => {
  const server = await (await openPlace()).serve();
  const headers = { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "" };
  expect((await server.query(count, { headers })).json.data.customers.totalCount).toBe(0);
});
