import { createHash } from "node:crypto";
import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { expect, test } from "vitest";
import { bearer, count, create, openPlace, queueTagging } from "./support.ts";

const sha256 = (text) => createHash("sha256").update(text).digest("hex");
const hashOf = (text) => ({ persistedQuery: { version: 1, sha256Hash: sha256(text) } });
const codesOf = ({ json }) => json.map(({ errors }) => errors?.[0].extensions.code ?? "ok");

/** `sent` collects each request's method and parameters. */
function apollo(server, linkOf) {
  const sent = [];
  const link = linkOf({
    uri: `${server.origin}/graphql`,
    fetch(url, init) {
      const params = Object.fromEntries(new URL(url).searchParams);
      sent.push({ method: init.method, params: init.body ? JSON.parse(init.body) : params });
      return fetch(url, init);
    },
  });
  const client = new ApolloClient({ link, cache: new InMemoryCache() });
  const query = async (text, variables?) =>
    (await client.query({ query: gql(text), variables, fetchPolicy: "no-cache" })).data;
  return { client, query, sent };
}

function batch(server, operations, headers = {}) {
  const body = operations.map((query) => (typeof query === "string" ? { query } : query));
  return server.send("/graphql", {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify(body),
  });
}

test.each([false, true])("Apollo sends a document once, then its hash (GET: %s)", async (get) => {
  const server = await (await openPlace()).serve();
  const { client, query, sent } = apollo(server, (http) =>
    new PersistedQueryLink({ sha256, useGETForHashedQueries: get }).concat(new HttpLink(http)),
  );
  expect((await query(count)).customers.totalCount).toBe(0);
  await client.mutate({ mutation: gql(create("ada@example.com")) });
  expect((await query(count)).customers.totalCount).toBe(1);
  expect(sent.map(({ params }) => "query" in params)).toEqual([false, true, false, true, false]);
  expect(sent.at(-1).method).toBe(get ? "GET" : "POST");
});

test("a hash gives nothing that its document would not", async () => {
  const place = await openPlace();
  const server = await place.serve();
  const [writer, reader] = [bearer(await place.key("write")), bearer(await place.key("read"))];
  const mutation = create("ada@example.com");
  const extensions = hashOf(mutation);
  expect((await server.query(mutation, { extensions, headers: reader })).code).toBe("FORBIDDEN");
  expect((await server.query(undefined, { extensions, headers: reader })).code).toBe("FORBIDDEN");
  expect((await server.query(undefined, { extensions })).status).toBe(401);
  const address = `/graphql?${new URLSearchParams({ extensions: JSON.stringify(extensions) })}`;
  expect((await server.send(address, { headers: writer })).status).toBe(405);

  const wrong = await server.query(count, { extensions, headers: writer });
  expect([wrong.status, wrong.code]).toEqual([400, "BAD_USER_INPUT"]);
  const odd = { extensions: { persistedQuery: { version: 2 } }, headers: writer };
  expect((await server.query(count, odd)).status).toBe(400);
  expect((await server.query(undefined, { extensions, headers: writer })).json.data).toEqual({
    createCustomer: { customer: { email: "ada@example.com" } },
  });
});

test("the documents that are kept are bounded, and one too long to keep still runs", async () => {
  const server = await (await openPlace()).serve();
  const padded = (index, length) => `{ __typename } #${index}`.padEnd(length, ".");
  const texts = Array.from({ length: 70 }, (_, index) => padded(index, 30_000));
  texts.push(padded(70, 40_000));
  for (const text of texts) {
    expect((await server.query(text, { extensions: hashOf(text) })).code).toBeUndefined();
  }
  const byHash = [0, 69, 70].map((index) => ({ extensions: hashOf(texts[index]) }));
  const missing = "PERSISTED_QUERY_NOT_FOUND";
  expect(codesOf(await batch(server, byHash))).toEqual([missing, "ok", missing]);
});

test("Apollo batches, with persisted queries too", async () => {
  const server = await (await openPlace()).serve({ maxInFlight: 1 });
  await server.query(create("ada@example.com"));
  const { query, sent } = apollo(server, (http) =>
    new PersistedQueryLink({ sha256 }).concat(new BatchHttpLink({ ...http, batchMax: 2 })),
  );
  const [counted, found] = await Promise.all([
    query(count),
    query("query ($email: String) { customer(email: $email) { email } }", {
      email: "ADA@example.com",
    }),
  ]);
  expect([counted.customers.totalCount, found.customer.email]).toEqual([1, "ada@example.com"]);
  expect(sent.map(({ params }) => params.length)).toEqual([2, 2]);
});

test("a batch runs in order, and each operation is judged by itself", async () => {
  const place = await openPlace();
  const server = await place.serve();
  const others = [
    "{ webhooks { id } }",
    "{ nope }",
    "{",
    null,
    [],
    "subscription { events { cursor } }",
  ];
  const operations = [count, create("ada@example.com"), ...others, count];
  expect((await batch(server, [])).status).toBe(400);
  const writer = bearer(await place.key("write"));
  const reply = await batch(server, operations, writer);
  expect(reply.status).toBe(200);
  expect(codesOf(reply)).toEqual([
    ...["ok", "ok", "FORBIDDEN", "GRAPHQL_VALIDATION_FAILED", "GRAPHQL_PARSE_FAILED"],
    ...["BAD_REQUEST", "BAD_REQUEST", "BAD_USER_INPUT", "ok"],
  ]);
  expect([0, 8].map((index) => reply.json[index].data.customers.totalCount)).toEqual([0, 1]);
  expect(reply.text).not.toContain('"http"');
  expect((await batch(server, [count])).status).toBe(401);
  const foreign = { ...writer, "sec-fetch-site": "cross-site" };
  expect((await batch(server, [count], foreign)).status).toBe(403);
});

test("a batch is no way round the limits on size, cost and rate", async () => {
  const place = await openPlace();
  const server = await place.serve({ rateLimit: 30 });
  const tooMany = await batch(server, Array(21).fill(create("ada@example.com")));
  expect(tooMany.json.errors[0].message).toBe("A batch may hold 20 operations.");
  const counts = Array.from({ length: 80 }, (_, index) => `a${index}: __typename`);
  const dear = `{ ${counts.join(" ")} }`;
  expect(codesOf(await batch(server, [dear, dear, dear, count]))).toEqual([
    ...["ok", "ok", "LIMIT_EXCEEDED", "ok"],
  ]);
  expect(codesOf(await batch(server, Array(20).fill(count)))).toEqual(Array(20).fill("ok"));
  const limited = await batch(server, Array(6).fill(create("ada@example.com")));
  expect([limited.status, limited.code]).toEqual([429, "RATE_LIMITED"]);
  expect(Number(limited.headers["retry-after"])).toBeGreaterThan(0);
  expect(await place.sql("SELECT FROM customers")).toEqual([]);
});

test("a job is a Node", async () => {
  const server = await (await openPlace()).serve();
  const { id } = (await server.query(queueTagging)).json.data.queueTagging.job;
  const { query } = apollo(server, (http) => new HttpLink(http));
  expect(
    await query("query ($id: ID!) { node(id: $id) { id ... on Job { status } } }", { id }),
  ).toEqual({
    node: { __typename: "Job", id, status: "WAITING" },
  });
});
