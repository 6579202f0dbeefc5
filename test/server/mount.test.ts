import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { createTagsieve } from "../../src/index.ts";
import { createDatabase } from "../support/database.ts";
import { count, create, patiently, post, queueTagging, send } from "./support.ts";

test("the API is mounted under a path of another server", async () => {
  const database = await createDatabase({ migrated: false });
  onTestFinished(database.drop);
  const tagsieve = await createTagsieve({ databaseUrl: database.url });
  const server = createServer(async (request, response) => {
    const [, prefix, rest] = /^\/(crm|parsed)(\/.*)$/.exec(request.url) ?? [];
    if (!prefix) return response.end("the host's own page");
    // What a framework's JSON parser does.
    if (prefix === "parsed") request.body = await json(request);
    request.url = rest;
    tagsieve.handle(request, response);
  }).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;

  expect((await send(origin)).text).toBe("the host's own page");
  await post(`${origin}/crm/graphql`, create("mounted@example.com"));
  expect((await post(`${origin}/parsed/graphql`, count)).json.data.customers.totalCount).toBe(1);
  expect((await send(`${origin}/crm/export`)).text).toContain("mounted@example.com");
  const headers = { "x-forwarded-for": "192.0.2.1" };
  expect((await post(`${origin}/crm/graphql`, count, { headers })).status).toBe(401);

  await post(`${origin}/crm/graphql`, queueTagging);
  await expect.poll(() => database.sql("SELECT FROM customer_tags"), patiently).toHaveLength(1);

  await tagsieve.close();
  expect((await post(`${origin}/crm/graphql`, count)).status).toBe(503);
  const others = `SELECT FROM pg_stat_activity WHERE datname = current_database()
                  AND backend_type = 'client backend' AND pid <> pg_backend_pid()`;
  await expect.poll(() => database.sql(others), patiently).toEqual([]);
});

test("a bad option is refused by name, before the database is touched", async () => {
  await expect(createTagsieve({})).rejects.toThrow("databaseUrl must be a postgres:// address");
  const database = await createDatabase({ migrated: false });
  onTestFinished(database.drop);
  await expect(createTagsieve({ databaseUrl: database.url, maxInFlight: 0 })).rejects.toThrow(
    "maxInFlight must be a whole number from 1",
  );
  expect(await database.sql("SELECT to_regclass('customers')")).toEqual([{ to_regclass: null }]);
});
