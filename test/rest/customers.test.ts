import { describe, expect, test } from "vitest";
import { useApi } from "../support/api.ts";
import * as op from "../support/operations.ts";
import { restClient } from "./support.ts";

describe("one customer", () => {
  const api = useApi();
  const send = restClient(api);
  let made = 0;
  async function create(fields = {}) {
    const body = { email: `c${++made}@example.com`, firstName: "Ada", tags: ["vip"], ...fields };
    const reply = await send("POST", "/api/customers", body);
    expect(reply.status).toBe(201);
    return { ...reply, path: reply.headers.get("location"), etag: reply.headers.get("etag") };
  }
  const eventCount = async () => (await api.sql("SELECT FROM events")).length;

  test("it has GraphQL's id, fields and checksum", async () => {
    const { json, path, etag } = await create({
      attributes: JSON.parse('{"__proto__":1,"a":[2]}'),
    });
    const same = await api.call(op.FindCustomer, { id: json.id });
    expect(same).toMatchObject({ ...json, tags: [{ name: "vip" }] });
    expect(Object.keys(json.attributes).sort()).toEqual(["__proto__", "a"]);
    expect([path, etag]).toEqual([`/api/customers/${json.id}`, `"${same.checksum}"`]);
    expect((await send("GET", path)).json).toEqual(json);
  });

  test("PATCH changes what it names, and PUT clears what it does not", async () => {
    const { path } = await create({ phone: "1", attributes: { a: 1, b: 2 } });
    expect(
      (await send("PATCH", path, { phone: null, attributes: { b: null, c: 3 } })).json,
    ).toMatchObject({
      firstName: "Ada",
      phone: null,
      tags: ["vip"],
      attributes: { a: 1, c: 3 },
    });
    const { json } = await send("PUT", path, { company: "Acme", attributes: { d: 4 } });
    expect(json).toMatchObject({ email: null, firstName: null, company: "Acme", tags: [] });
    expect(json.attributes).toEqual({ d: 4 });
  });

  test("what GET gave can be put back, and changes nothing", async () => {
    const { path } = await create({ attributes: { empty: null } });
    for (const prepare of [() => {}, () => send("DELETE", path)]) {
      await prepare();
      const [{ json }, events] = [await send("GET", path), await eventCount()];
      expect(await send("PUT", path, json)).toMatchObject({ status: 200, json });
      expect(await eventCount()).toBe(events);
    }
  });

  test("DELETE puts it in the trash", async () => {
    const { path } = await create();
    expect([(await send("DELETE", path)).status, (await send("DELETE", path)).status]).toEqual([
      204, 204,
    ]);
    expect((await send("GET", path)).json.trashedAt).toEqual(expect.any(String));
    expect((await send("PATCH", path, { trashedAt: null })).json.field).toEqual(["trashedAt"]);
  });

  test("If-None-Match gives 304 until it changes", async () => {
    const { path, etag, json } = await create();
    for (const known of [etag, `W/${etag}`, `"x", ${etag}`, "*"]) {
      const reply = await send("GET", path, undefined, { "if-none-match": known });
      expect([reply.status, reply.headers.get("etag"), reply.json]).toEqual([304, etag, undefined]);
    }
    await api.call(op.TagCustomers, { input: { selection: { ids: [json.id] }, add: ["new"] } });
    expect((await send("GET", path, undefined, { "if-none-match": etag })).status).toBe(200);
  });

  test("a stale If-Match gives 412 and changes nothing", async () => {
    const { path, etag, json } = await create();
    for (const method of ["PUT", "PATCH", "DELETE"]) {
      for (const headers of [
        { "if-match": '"stale"' },
        { "if-match": "" },
        { "if-match": `W/${etag}` },
        { "if-none-match": "*" },
      ]) {
        const body = method === "DELETE" ? undefined : { phone: "1" };
        expect(await send(method, path, body, headers)).toMatchObject({
          status: 412,
          json: { code: "CONFLICT" },
        });
      }
    }
    expect((await send("GET", path)).json).toEqual(json);
    for (const match of [`"stale", ${etag}`, "*"]) {
      expect((await send("PATCH", path, { phone: match }, { "if-match": match })).status).toBe(200);
    }
  });

  test("of writers racing on one ETag, one wins", async () => {
    const { path, etag } = await create();
    const replies = await Promise.all(
      [..."123456"].map((phone) => send("PATCH", path, { phone }, { "if-match": etag })),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412, 412, 412]);
  });

  test("mistakes are problems that name their cause", async () => {
    const { path, json } = await create();
    const all = "/api/customers";
    const events = await eventCount();
    for (const [method, target, body, status, detail] of [
      ["POST", all, { email: json.email.toUpperCase() }, 409, /e-mail address/],
      ["POST", all, { email: "nobody" }, 422, /not an e-mail address/],
      ["POST", all, {}, 422, /at least one/],
      ["POST", all, { phone: "1", first_name: "Ada" }, 422, /no field "first_name"/],
      ["POST", all, { phone: 5 }, 422, /phone must be text/],
      ["POST", all, { phone: "1", tags: "vip" }, 422, /tags must be a list/],
      ["POST", all, { phone: "1", attributes: [] }, 422, /attributes must be an object/],
      ["POST", all, { phone: "a\0" }, 422, /NUL/],
      ["POST", all, [], 400, /JSON object/],
      ["POST", all, "{", 400, /not JSON/],
      ["POST", all, { phone: "1".repeat(1 << 20) }, 413, /1 MB/],
      ["POST", `${all}?dry_run=true`, { phone: "1" }, 400, /no parameter "dry_run"/],
      ["PUT", path, { ...json, id: "other" }, 422, /id in the body/],
      ["PUT", path, {}, 422, /at least one/],
      ["DELETE", `${path}?purge=1`, undefined, 400, /no parameter "purge"/],
      ["GET", `${all}/1`, undefined, 404, /no customer "1"/],
      ["PATCH", `${all}/%00`, { phone: "1" }, 404, /no customer/],
      ["DELETE", all, undefined, 405, /GET/],
    ]) {
      const reply = await send(method, target, body);
      expect(reply.json).toMatchObject({ status, detail: expect.stringMatching(detail) });
      expect([reply.status, reply.headers.get("content-type")]).toEqual([
        status,
        "application/problem+json",
      ]);
    }
    expect((await send("POST", all, { phone: "1" }, { "content-type": "text/plain" })).status).toBe(
      415,
    );
    expect(await eventCount()).toBe(events);
  });
});
