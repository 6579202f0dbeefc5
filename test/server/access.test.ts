import { describe, expect, test } from "vitest";
import { revokeKey } from "../../src/keys/keys.ts";
import { identify } from "../../src/server/access.ts";
import { bearer, count, holdLock, openPlace, patiently, serverForFile } from "./support.ts";

describe("before the first key", () => {
  const server = serverForFile();

  test.each(["localhost", "LOCALHOST:4000", "127.0.0.1:80", "[::1]:4000"])(
    "the host %s is local, and has the admin scope",
    async (host) => {
      expect((await server.send("/metrics", { headers: { host } })).status).toBe(200);
    },
  );

  test.each([
    { host: "crm.example.com" },
    { host: "localhost.example.com" },
    { host: "127.0.0.1.example.com:4000" },
    { forwarded: "for=192.0.2.1" },
    { "x-forwarded-for": "127.0.0.1" },
    { "x-forwarded-proto": "https" },
    { "x-real-ip": "192.0.2.1" },
    { "cf-connecting-ip": "192.0.2.1" },
    { via: "1.1 proxy" },
  ])("%o is not local", async (headers) => {
    const answer = await server.query(count, { headers });
    expect(answer).toMatchObject({ status: 401, code: "UNAUTHENTICATED" });
    expect(answer.text).toContain("tagsieve keys create");
  });

  test("only a loopback peer is local", async () => {
    const from = (remoteAddress) =>
      identify(
        { socket: { remoteAddress }, headers: { host: "localhost" } },
        { isLocked: async () => false },
      );
    await expect(from("::ffff:127.0.0.1")).resolves.toMatchObject({ scope: "admin" });
    await expect(from("192.0.2.1")).rejects.toMatchObject({ code: "UNAUTHENTICATED" });
    await expect(from(undefined)).rejects.toMatchObject({ code: "UNAUTHENTICATED" });
  });

  test("a bad key is refused even locally", async () => {
    expect((await server.query(count, { headers: bearer("tsk_wrong") })).status).toBe(401);
  });
});

test("keys take effect on every running server, and revoking the last opens nothing", async () => {
  const place = await openPlace();
  const servers = [await place.serve(), await place.serve()];
  const statuses = (headers = {}) =>
    Promise.all(servers.map(async (server) => (await server.query(count, { headers })).status));
  expect(await statuses()).toEqual([200, 200]);

  const key = await place.key("read", "Reports");
  expect(await statuses({ ...bearer(key), host: "crm.example.com" })).toEqual([200, 200]);
  expect(await statuses()).toEqual([401, 401]);

  await revokeKey(place.db, "reports");
  await expect.poll(() => statuses(bearer(key)), patiently).toEqual([401, 401]);
  expect(await statuses()).toEqual([401, 401]);
});

test("a key that is missing or misspelt gets 401, and the open routes stay open", async () => {
  const place = await openPlace();
  const server = await place.serve();
  const key = await place.key("admin");
  const [{ hash, ...stored }] = await place.sql("SELECT * FROM api_keys");
  expect(JSON.stringify([hash, stored])).not.toContain(key.slice(4));

  for (const authorization of ["", key, `Basic ${key}`, `Bearer ${key}0`, `Bearer ${hash}`]) {
    const answer = await server.query("{ __typename }", { headers: { authorization } });
    expect(answer).toMatchObject({ status: 401, code: "UNAUTHENTICATED" });
    expect(answer.headers["www-authenticate"]).toMatch(/^Bearer/);
  }
  const lowerCase = { authorization: `bearer ${key}` };
  expect((await server.query(count, { headers: lowerCase })).status).toBe(200);
  for (const path of ["/healthz", "/readyz", "/graphql"]) {
    expect((await server.send(path, { headers: { accept: "text/html" } })).status).toBe(200);
  }
  expect((await server.send("/graphql?query={__typename}")).status).toBe(401);
});

test("while the keys cannot be read nobody is admitted, and the server recovers", async () => {
  const place = await openPlace();
  const server = await place.serve();
  const headers = bearer(await place.key("read"));
  const status = async () => (await server.query(count, { headers })).status;
  expect(await status()).toBe(200);

  await place.sql("ALTER TABLE api_keys RENAME TO elsewhere");
  await expect.poll(status, patiently).toBe(503);
  expect(await server.send("/readyz")).toMatchObject({ status: 503, code: "UNAVAILABLE" });
  expect((await server.send("/healthz")).status).toBe(200);

  await place.sql("ALTER TABLE elsewhere RENAME TO api_keys");
  expect(await status()).toBe(200);
  await place.sql(`SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity
                   WHERE datname = current_database() AND query LIKE '/* live keys%'`);
  expect((await server.send("/readyz")).status).toBe(200);
});

test("keys are still read while searches hold the whole pool", async () => {
  const place = await openPlace();
  const server = await place.serve();
  const headers = bearer(await place.key("read"));
  const lock = await holdLock(place.url, "tags", "ACCESS EXCLUSIVE");
  const stuck = Array.from({ length: 12 }, () =>
    server.query("{ tags { totalCount } }", { headers }),
  );
  await server.untilInFlight("reads", 12);

  const fresh = bearer(await place.key("admin"));
  expect((await server.send("/metrics", { headers: fresh })).status).toBe(200);
  await lock.release();
  await Promise.all(stuck);
});
