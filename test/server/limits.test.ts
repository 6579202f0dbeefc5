import { buildClientSchema, getIntrospectionQuery, parse } from "graphql";
import { expect, test } from "vitest";
import { encodeId } from "../../src/ids.ts";
import { createDocumentCache } from "../../src/server/graphql/cache.ts";
import { count, serverForFile } from "./support.ts";

const server = serverForFile();
const times = (n, make) => Array.from({ length: n }, (_, i) => make(i)).join(" ");
const nest = (n, open, core, close) => open.repeat(n) + core + close.repeat(n);
const postText = (body, headers = {}) =>
  server.send("/graphql", {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body,
  });

test.each([
  ["declared", {}],
  ["chunked", { "transfer-encoding": "chunked" }],
])("a %s body may hold 1 MB and no more", async (_name, headers) => {
  const body = (bytes) => JSON.stringify({ query: count }).padEnd(bytes);
  expect((await postText(body(2 ** 20), headers)).status).toBe(200);
  expect(await postText(body(2 ** 20 + 1), { ...headers, connection: "keep-alive" })).toMatchObject(
    {
      status: 413,
      code: "LIMIT_EXCEEDED",
    },
  );
});

test("the refusal reaches a client that is still sending", async () => {
  const response = await fetch(`${server.origin}/graphql`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: Buffer.alloc(20 * 2 ** 20, " "),
  });
  expect(response.status).toBe(413);
});

test.each([
  ["tokens", `{ customers(where: { email: [${'"" '.repeat(60_000)}] }) { totalCount } }`],
  ["nest", nest(10_000, "{ a ", "", "}")],
  ["nest", `{ customers(filter: ${nest(5_000, "{ not: ", "{}", "}")}) { totalCount } }`],
  ["nest", `query ($a: ${nest(5_000, "[", "Int", "]")}) { __typename }`],
  ["nest", `{ ...F0 } ${times(200, (i) => `fragment F${i} on Query { ...F${i + 1} }`)}`],
  ["depth", `{ __type(name: "Tag") ${nest(20, "{ ofType ", "{ name }", "}")} }`],
  ["fragments", `{ ${times(4_000, (i) => `...Missing${i}`)} }`],
  [
    "values",
    `${times(9, (i) => `query Q${i} { ...F }`)} fragment F on Query { tag(name: [${"$a ".repeat(9_000)}]) { id } }`,
  ],
  ["aliases", `{ ${times(101, (i) => `a${i}: __typename`)} }`],
  ["fragments", times(251, (i) => `query Q${i} { __typename }`)],
  [
    "selections",
    `{ ...F0 } ${times(30, (i) => `fragment F${i} on Query { ...F${i + 1} ...F${i + 1} }`)}`,
  ],
  ["repeats", `{ ${"__typename ".repeat(2_000)} }`],
  ["repeats", `{ __typename } fragment Unused on Query { ${"__typename ".repeat(2_000)} }`],
  [
    "repeats",
    `{ ${`customers(filter: { all: [${'"a" '.repeat(200)}] }) { totalCount }`.repeat(100)} }`,
  ],
])("a document past the limit on %s is refused by name (%#)", async (word, query) => {
  const answer = await server.query(query);
  expect(answer.code).toBe("LIMIT_EXCEEDED");
  expect(answer.json.errors[0].message).toContain(word);
  expect(answer.status).toBeLessThan(500);
});

test("variables nested thousands deep are refused", async () => {
  const query = "query ($f: TagFilter) { customers(filter: $f) { totalCount } }";
  const variables = (depth) => `{"f":${nest(depth, '{"not":', "{}", "}")}}`;
  const posted = await postText(`{"query":"${query}","variables":${variables(50_000)}}`);
  expect(posted.code).toBe("LIMIT_EXCEEDED");
  const search = new URLSearchParams({ query, variables: variables(2_000) });
  expect((await server.send(`/graphql?${search}`)).code).toBe("LIMIT_EXCEEDED");
});

test("a cycle of fragments is an ordinary mistake", async () => {
  const answer = await server.query("{ ...A } fragment A on Query { ...A }");
  expect(answer.code).toBe("GRAPHQL_VALIDATION_FAILED");
});

const pages = (n, args) =>
  times(n, (i) => `p${i}: customers(${args}) { nodes { email tags { name } } }`);

test.each([
  ["a literal", (n) => [`{ ${pages(40, `first: ${n}`)} }`]],
  ["a variable", (n) => [`query ($n: Int) { ${pages(40, "last: $n")} }`, { n }]],
  ["a default", (n) => [`query ($n: Int = ${n}) { ${pages(40, "first: $n")} }`]],
  ["part of a page", (n) => [`query ($n: Int!) { ${pages(40, "page: { size: $n }")} }`, { n }]],
  [
    "a whole page",
    (size) => [`query ($p: PageInput) { ${pages(40, "page: $p")} }`, { p: { size } }],
  ],
  [
    "a variable in a fragment",
    (n) => [`query ($n: Int) { ...F } fragment F on Query { ${pages(40, "first: $n")} }`, { n }],
  ],
])("the cost counts a size given as %s", async (_name, make) => {
  const ask = ([query, variables]) => server.query(query, { variables });
  expect((await ask(make(5))).json.errors).toBeUndefined();
  const refused = await ask(make(250));
  expect(refused.code).toBe("LIMIT_EXCEEDED");
  expect(refused.text).toContain("cost");
});

test("a negative size buys no room", async () => {
  const query = `{ ${pages(40, "first: 250")} minus: customers(first: -999999) { nodes { id } } }`;
  expect((await server.query(query)).code).toBe("LIMIT_EXCEEDED");
});

test("the customers of each tag change cost as a search does", async () => {
  const ask = (searches) =>
    server.query(`{ tagChanges(first: 250) { nodes {
      ${times(searches, (i) => `c${i}: customers { totalCount }`)} } } }`);
  expect((await ask(1)).json.errors).toBeUndefined();
  expect((await ask(10)).code).toBe("LIMIT_EXCEEDED");
});

const everyField = `id email externalId firstName lastName company phone attributes createdAt
  updatedAt trashedAt checksum tags { id name customerCount } taggings { taggedAt tag { id name } }`;
const ids = times(10_000, (i) => `"${encodeId("Customer", i + 1)}"`);

test.each([
  [
    "every field of the largest page",
    `{ customers(first: 1000000) { totalCount checksum tagCounts(first: 250) { count tag { name } }
       nodes { ${everyField} } edges { cursor node { ${everyField} } } } }`,
  ],
  ["100 counts", `{ ${times(100, (i) => `c${i}: customers { totalCount }`)} }`],
  [
    "a filter nested 20 deep",
    `{ customers(filter: ${nest(19, "{ and: [", '{ all: ["a"] }', "] }")}) { totalCount } }`,
  ],
  [
    "10,000 ids written inline",
    `mutation { tagCustomers(input: { selection: { ids: [${ids}] }, add: ["a"] }) { matched } }`,
  ],
  [
    "100 fragments that share fields",
    `{ customers { nodes { ${times(100, (i) => `...F${i}`)} } } }
     ${times(100, (i) => `fragment F${i} on Customer { id email __typename }`)}`,
  ],
])("%s is honest use", async (_name, query) => {
  const { json } = await server.query(query);
  expect(json.errors).toBeUndefined();
  expect(json.data).toBeDefined();
});

test("introspection works with every option on", async () => {
  const query = getIntrospectionQuery({
    specifiedByUrl: true,
    directiveIsRepeatable: true,
    schemaDescription: true,
    inputValueDeprecation: true,
    oneOf: true,
  });
  const { json } = await server.query(query);
  expect(buildClientSchema(json.data).getType("TagFilter")).toBeDefined();
});

test("the document cache is bounded by size, and keeps what is in use", () => {
  const cache = createDocumentCache();
  const document = parse(count);
  const texts = Array.from({ length: 100 }, (_, i) => String(i).padEnd(10_000));
  cache.set(count, document);
  for (const text of texts) {
    cache.set(text, document);
    expect(cache.get(count)).toBe(document);
  }
  expect(texts.filter((text) => cache.get(text))).toEqual(texts.slice(-24));
});
