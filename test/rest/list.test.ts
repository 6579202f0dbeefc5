import { Validator } from "@seriousme/openapi-schema-validator";
import { beforeAll, expect, test } from "vitest";
import { createKey } from "../../src/keys/keys.ts";
import { restRoutes } from "../../src/server/routes/rest.ts";
import { transferRoutes } from "../../src/server/routes/transfer.ts";
import { useApi } from "../support/api.ts";
import { restClient } from "./support.ts";

const api = useApi();
const send = restClient(api);
const list = (query) => send("GET", `/api/customers?${new URLSearchParams(query)}`);
const names = ({ json }) => json.nodes.map((customer) => customer.firstName).join("");
const linksOf = ({ headers }) =>
  Object.fromEntries(
    [...headers.get("link").matchAll(/<(.*?)>; rel="(\w+)"/g)].map(([, to, rel]) => [rel, to]),
  );

beforeAll(async () => {
  for (const firstName of "CAEBDF") {
    const tags = firstName === "E" ? [] : ["r&d, <uk>"];
    const { json } = await send("POST", "/api/customers", {
      firstName,
      company: `Co${firstName}x`,
      tags,
    });
    if (firstName === "F") await send("DELETE", `/api/customers/${json.id}`);
  }
});

test("it filters, searches and orders", async () => {
  expect(names(await list({}))).toBe("DBEAC");
  expect(names(await list({ expression: 'not "r&d, <uk>"' }))).toBe("E");
  expect(names(await list({ search: "cobx" }))).toBe("B");
  expect(names(await list({ trash: "only" }))).toBe("F");
  for (const order_by of ["first_name", "firstName", "FIRST_NAME"]) {
    expect(names(await list({ order_by, order: "asc", trash: "include" }))).toBe("ABCDEF");
  }
});

test("a listed customer is what GET gives", async () => {
  const [first] = (await list({})).json.nodes;
  expect((await send("GET", `/api/customers/${first.id}`)).json).toEqual(first);
});

test("Link headers walk the whole result", async () => {
  const first = await list({
    expression: '"r&d, <uk>"',
    order_by: "first_name",
    order: "asc",
    per_page: 3,
  });
  expect(first.json).toMatchObject({ totalCount: 4, page: { number: 1, size: 3, totalPages: 2 } });
  expect(Object.keys(linksOf(first))).toEqual(["next", "first", "last"]);
  const second = await send("GET", linksOf(first).next);
  expect([names(first), names(second)]).toEqual(["ABC", "D"]);
  expect(Object.keys(linksOf(second))).toEqual(["prev", "first", "last"]);
  expect(names(await send("GET", linksOf(second).prev))).toBe("ABC");
  expect((await list({ per_page: 999 })).json.page.size).toBe(250);
});

test("a long expression leaves room for its next link", async () => {
  const expression = Array.from({ length: 300 }, (_, n) => `not "long tag name ${n}"`).join(
    " and ",
  );
  expect(Object.keys(linksOf(await list({ expression, per_page: 1 })))).toEqual(["next"]);
});

test("a mistyped tag is reported", async () => {
  expect((await list({ expression: "not vpi" })).json).toMatchObject({
    totalCount: 5,
    unknownTags: ["vpi"],
  });
});

test.each([
  ["expresion=vip", 400, /no parameter "expresion"/],
  ["__proto__=1", 400, /no parameter "__proto__"/],
  ["expression=a&expression=b", 400, /given once/],
  ["expression=a and", 400, /./],
  ["expression=in segment nope", 400, /no segment "nope"/],
  ["search=%00", 400, /NUL/],
  ["order_by=phone", 400, /order_by must be one of updated_at/],
  ["page=0", 400, /page must be a whole number/],
  ["per_page=1.5", 400, /per_page must be a whole number/],
  ["page=9999999999", 413, /100,000/],
])("?%s is refused", async (query, status, detail) => {
  expect(await list(query)).toMatchObject({
    status,
    json: { detail: expect.stringMatching(detail) },
  });
});

test("the OpenAPI description is valid, and matches the routes and their answers", async () => {
  const { json: description } = await send("GET", "/api/openapi.json");
  expect(await new Validator().validate(structuredClone(description))).toEqual({ valid: true });

  const described = Object.entries(description.paths).flatMap(([path, item]) =>
    Object.keys(item).flatMap((key) =>
      key === "parameters" ? [] : `${key.toUpperCase()} ${path}`,
    ),
  );
  const served = [...restRoutes, ...transferRoutes].map(
    ({ method, path }) => `${method} ${path.replace(":id", "{id}")}`,
  );
  expect([...described, "GET /api/openapi.json"].sort()).toEqual(served.sort());

  const { Customer, CustomerList, ImportReport } = description.components.schemas;
  const { json } = await list({});
  expect(Object.keys(json).sort()).toEqual(CustomerList.required.sort());
  expect(Object.keys(json.nodes[0]).sort()).toEqual(Customer.required.sort());
  const report = await fetch(`${api.url}/import?dry_run`, { method: "POST", body: "a@x.io" });
  expect(Object.keys(await report.json()).sort()).toEqual(ImportReport.required.sort());
  expect(CustomerList.properties.nodes.items).toEqual({ $ref: "#/components/schemas/Customer" });
  expect(description.paths["/api/customers"].get.parameters.slice(4, 6)).toMatchObject([
    { name: "order", schema: { enum: ["asc", "desc"] } },
    { name: "page", schema: { type: "integer" } },
  ]);
});

// Last, since a key locks the database for good.
test("it takes the same keys and scopes as GraphQL", async () => {
  const reader = {
    authorization: `Bearer ${await createKey(api.db, { name: "r", scope: "read" })}`,
  };
  const { json } = await send("GET", "/api/customers", undefined, reader);
  expect((await list({})).status).toBe(401);
  for (const { method, path } of restRoutes.filter((route) => route.method !== "GET")) {
    const target = path.replace(":id", json.nodes[0].id);
    expect((await send(method, target, { phone: "1" }, reader)).status).toBe(403);
  }
});
