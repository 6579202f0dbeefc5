import { expect, test } from "vitest";
import { createLog } from "../../src/server/log.ts";
import { bearer, count, create, openPlace, patiently } from "./support.ts";

const entries = (server) => server.lines.map((line) => JSON.parse(line));
const untilLogged = (server, requests) =>
  expect
    .poll(() => entries(server).filter(({ msg }) => msg === "request").length, patiently)
    .toBe(requests);

test("each request is logged under the id that its response carries", async () => {
  const place = await openPlace();
  const server = await place.serve();
  const headers = bearer(await place.key("read", "reports"));
  const answer = await server.query(count, { headers });
  await untilLogged(server, 1);
  expect(entries(server)[0]).toMatchObject({
    level: "info",
    requestId: answer.headers["x-request-id"],
    method: "POST",
    route: "/graphql",
    status: 200,
    actor: "reports",
    operation: "query",
    fields: ["customers"],
  });

  const idFor = async (id) =>
    (await server.send("/healthz", { headers: { "x-request-id": id } })).headers["x-request-id"];
  expect(await idFor("from-the-proxy")).toBe("from-the-proxy");
  expect(await idFor("ada@example.com")).toMatch(/^[0-9a-f-]{36}$/);
});

test("a fault is masked, and neither it nor any request puts data in the log", async () => {
  const place = await openPlace();
  const reported = [];
  const server = await place.serve({ onError: (error, id) => reported.push([String(error), id]) });
  const key = await place.key("admin");
  const headers = bearer(key);
  await place.sql(`CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql
    AS $$ BEGIN RAISE E'broken by\\n    at %', NEW.email; END $$;
    CREATE TRIGGER fail BEFORE INSERT ON customers FOR EACH ROW EXECUTE FUNCTION fail()`);

  const failed = await server.query(create("secret@example.com"), { headers });
  expect(failed.json.errors).toMatchObject([
    { message: "Unexpected error.", extensions: { code: "INTERNAL_SERVER_ERROR" } },
  ]);
  const body = "email\nsecret@example.com\n";
  const imported = await server.send("/import?tag=secret", { method: "POST", headers, body });
  expect(imported).toMatchObject({ status: 500, json: { detail: "Unexpected error." } });
  expect(failed.text + imported.text).not.toMatch(/secret|broken/);
  expect(reported).toEqual(
    [failed, imported].map(({ headers }) => [
      expect.stringMatching("broken"),
      headers["x-request-id"],
    ]),
  );

  await server.query('query secret { secret: customers(after: "secret") { nodes { id } } }', {
    headers,
  });
  await server.query("{ secret }", { headers, variables: { secret: "secret" } });
  await server.query(count, { headers: bearer("tsk_secret") });
  await server.send("/secret/secret?secret", { headers });
  await server.send("/api/customers/secret", { headers });
  await untilLogged(server, 7);

  const metrics = await server.send("/metrics", { headers });
  expect(server.lines.join() + metrics.text).not.toMatch(new RegExp(`secret|${key}`));
  expect(entries(server).find(({ level }) => level === "error")).toMatchObject({
    requestId: failed.headers["x-request-id"],
    err: { code: "P0001", stack: expect.arrayContaining([expect.stringMatching(/^at /)]) },
  });
});

test("an error logged on its own loses its message too", () => {
  const lines = [];
  const log = createLog("info", { write: (line) => lines.push(line) });
  log.error(new TypeError("secret"));
  log.error({ err: new TypeError("secret") });
  expect(lines.map((line) => JSON.parse(line).err.type)).toEqual(["TypeError", "TypeError"]);
  expect(lines.join()).not.toContain("secret");
});

test("metrics count requests and errors", async () => {
  const server = await (await openPlace()).serve();
  await server.query(count);
  await server.query("{ customers(first: -1) { nodes { id } } }");
  await untilLogged(server, 2);
  const { text, headers } = await server.send("/metrics");
  expect(headers["content-type"]).toMatch(/^text\/plain; version=0.0.4/);
  expect(text.split("\n")).toEqual(
    expect.arrayContaining([
      'tagsieve_http_requests_total{route="/graphql",method="POST",status="200"} 2',
      'tagsieve_http_request_duration_seconds_count{route="/graphql",operation="query"} 2',
      'tagsieve_errors_total{code="BAD_USER_INPUT"} 1',
    ]),
  );
});
