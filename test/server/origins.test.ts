import { describe, expect, test } from "vitest";
import { bearer, count, create, openPlace, serverForFile } from "./support.ts";

const other = "https://other.example.com";
const form = "application/x-www-form-urlencoded";

const preflight = (server, origin) =>
  server.send("/graphql", {
    method: "OPTIONS",
    headers: {
      origin,
      "access-control-request-method": "POST",
      "access-control-request-headers": "authorization,content-type",
    },
  });
const corsHeaders = ({ headers }) => Object.keys(headers).filter((name) => /^access-/.test(name));
const upload = (server, email, headers) =>
  server.send("/import", {
    method: "POST",
    headers: { "content-type": form, ...headers },
    body: `email\n${email}\n`,
  });

describe("with no origins listed", () => {
  const server = serverForFile();
  const written = async (email) =>
    (await server.sql("SELECT FROM customers WHERE email = $1", [email])).length === 1;

  test("nothing is shared", async () => {
    expect(corsHeaders(await preflight(server, other))).toEqual([]);
    const read = await server.send("/graphql?query={__typename}", { headers: { origin: other } });
    expect(corsHeaders(read)).toEqual([]);
  });

  test.each([
    form,
    "text/plain",
    "multipart/form-data; boundary=x",
    "text/plain; application/json",
  ])("GraphQL does not take %s, which a form can send", async (type) => {
    const answer = await server.query(create("form@example.com"), {
      headers: { "content-type": type },
    });
    expect(answer.status).toBe(415);
  });

  test.each([
    { origin: other },
    { origin: "null" },
    { origin: "http://127.0.0.1:1" },
    { "sec-fetch-site": "cross-site" },
    { "sec-fetch-site": "same-site", origin: "http://localhost:3000" },
  ])("a page that sends %o cannot write", async (headers) => {
    const email = "other@example.com";
    expect(await upload(server, email, headers)).toMatchObject({ status: 403, code: "FORBIDDEN" });
    expect((await server.query(create(email), { headers })).status).toBe(403);
    expect(await written(email)).toBe(false);
  });

  test("a page whose name was pointed at this machine cannot write", async () => {
    const host = "other.example.com:4000";
    const headers = { host, origin: `http://${host}`, "sec-fetch-site": "same-origin" };
    expect((await upload(server, "rebound@example.com", headers)).status).toBe(401);
  });

  test("curl and the server's own pages can write", async () => {
    await upload(server, "curl@example.com", {});
    await upload(server, "own@example.com", { origin: server.origin });
    expect([await written("curl@example.com"), await written("own@example.com")]).toEqual([
      true,
      true,
    ]);
  });
});

test("the server's own pages work behind a proxy, whatever it does to Host", async () => {
  const place = await openPlace();
  const server = await place.serve();
  const key = bearer(await place.key("write"));
  const origin = "https://crm.example.com";
  for (const headers of [
    { "sec-fetch-site": "same-origin" },
    { host: "crm.example.com" },
    { "x-forwarded-host": "crm.example.com" },
    { "content-type": "text/csv" },
  ]) {
    expect((await upload(server, "a@example.com", { ...key, origin, ...headers })).status).toBe(
      200,
    );
  }
  // A proxy that adds the key itself would add it to a forged form too.
  expect((await upload(server, "b@example.com", { ...key, origin: other })).status).toBe(403);
});

test("a listed origin may call, and may read its refusals", async () => {
  const place = await openPlace();
  const origin = "https://app.example.com";
  const server = await place.serve({ corsOrigins: ["https://APP.example.com/"] });
  const key = bearer(await place.key("read"));
  expect((await preflight(server, origin)).headers).toMatchObject({
    "access-control-allow-origin": origin,
    "access-control-allow-headers": "authorization,content-type",
    vary: "Origin",
  });
  expect(corsHeaders(await preflight(server, other))).toEqual([]);

  const headers = { origin, "sec-fetch-site": "cross-site" };
  const shared = { "access-control-allow-origin": origin };
  expect(await server.query(count, { headers })).toMatchObject({ status: 401, headers: shared });
  expect(await server.query(count, { headers: { ...headers, ...key } })).toMatchObject({
    status: 200,
    headers: shared,
  });
});
