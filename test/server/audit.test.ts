import { auditServer } from "graphql-http";
import { expect, test } from "vitest";
import { exampleQuery } from "../../src/server/graphql/graphiql.ts";
import { count, create, serverForFile } from "./support.ts";

const server = serverForFile();

test("the GraphQL-over-HTTP audit has no error, warning or notice", async () => {
  const results = await auditServer({ url: `${server.origin}/graphql` });
  expect(results.length).toBeGreaterThan(50);
  const failed = results.filter(({ status }) => status !== "ok");
  expect(failed.map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
});

test("GraphiQL is one static page that loads nothing from elsewhere", async () => {
  const headers = { accept: "text/html" };
  const page = await server.send("/graphql", { headers });
  expect(page.headers["content-type"]).toMatch("text/html");
  expect(page.text).toContain(JSON.stringify(exampleQuery));
  expect(page.text).not.toMatch(/<(script|link)[^>]+(src|href)="(https?:)?\/\//);

  const refusing = { ...headers, "accept-encoding": "gzip;q=0" };
  const plain = await server.send("/graphql", { headers: refusing });
  expect(plain.headers["content-encoding"]).toBeUndefined();

  const linked = await server.send("/graphql?query=%3C/script%3E&variables=x", { headers });
  expect(linked.text === page.text).toBe(true);
  const again = { ...headers, "if-none-match": page.headers.etag };
  expect((await server.send("/graphql", { headers: again })).status).toBe(304);
});

test("GraphiQL's example mixes tags, a number and a time, and works", async () => {
  const mutation = `mutation ($input: CreateCustomerInput!) {
    createCustomer(input: $input) { customer { id } } }`;
  for (const [firstName, ...tags] of [
    ["In", "vip", "newsletter", "ie"],
    ["LacksOne", "vip", "uk"],
    ["LacksAny", "vip", "newsletter"],
    ["Excluded", "vip", "newsletter", "uk", "churned"],
    ["Mailed", "vip", "newsletter", "uk", "mailed"],
    ["Thrifty", "vip", "newsletter", "uk"],
  ]) {
    const attributes = { spent: firstName === "Thrifty" ? 60 : 600 };
    await server.query(mutation, { variables: { input: { firstName, tags, attributes } } });
  }
  const { customers } = (await server.query(exampleQuery)).json.data;
  expect(customers).toMatchObject({ totalCount: 1, nodes: [{ firstName: "In" }] });
});

test("fields are answered in the order asked", async () => {
  const { text } = await server.query(
    "{ customers(first: 0) { totalCount __typename } __typename }",
  );
  expect(text).toMatch(/^{"data":{"customers":{"totalCount":\d+,"__typename"/);
});

test("a query may come by GET or as bare text, and a mutation never by GET", async () => {
  const get = (query, rest = "") =>
    server.send(`/graphql?query=${encodeURIComponent(query)}${rest}`);
  expect((await get(count)).json.data.customers.totalCount).toBeTypeOf("number");
  expect((await get(create("get@example.com"))).status).toBe(405);
  expect(await get(count, "&variables={")).toMatchObject({ status: 400, code: "BAD_USER_INPUT" });

  const headers = { "content-type": "application/graphql" };
  const bare = await server.send("/graphql", { method: "POST", headers, body: count });
  expect(bare.json.data.customers.totalCount).toBeTypeOf("number");
});

test.each([
  ["a negative size", "{ customers(first: -1) { nodes { id } } }", {}],
  ["a variable of the wrong type", "query ($n: Int) { tags(first: $n) { totalCount } }", { n: "" }],
  ["a missing variable", "query ($n: String!) { tag(name: $n) { id } }", {}],
  [
    "null for a variable's default",
    'query ($n: String = "a") { tag(name: $n) { id } }',
    { n: null },
  ],
  [
    "a date that is none",
    "query ($at: DateTime) { customers(where: { createdAt: { from: $at } }) { totalCount } }",
    { at: "soon" },
  ],
])("%s is BAD_USER_INPUT, not masked", async (_name, query, variables) => {
  const answer = await server.query(query, { variables });
  expect(answer.code).toBe("BAD_USER_INPUT");
  expect(answer.status).toBeLessThan(500);
});

test.each(["null", "[]", '"text"', '{"query":"{__typename}","operationName":7}', "{", "\xff"])(
  "the body %s is a bad request",
  async (text) => {
    const headers = { "content-type": "application/json" };
    const body = Buffer.from(text, "latin1");
    const answer = await server.send("/graphql", { method: "POST", headers, body });
    expect(answer.status).toBe(400);
    expect(answer.json.errors[0].message).not.toBe("Unexpected error.");
  },
);

test("an unknown path is 404 and a wrong method 405", async () => {
  expect(await server.send("/api/nothing")).toMatchObject({ status: 404, code: "NOT_FOUND" });
  expect((await server.send("//healthz/healthz")).status).toBe(404);
  expect(await server.send("/healthz", { method: "DELETE" })).toMatchObject({
    status: 405,
    headers: { allow: "GET, HEAD", "content-type": "application/problem+json" },
  });
  expect((await server.send("/graphql", { method: "PUT" })).status).toBe(405);
});
