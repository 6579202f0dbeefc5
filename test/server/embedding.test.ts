import { once } from "node:events";
import { createServer } from "node:http";
import express from "express";
import { parse } from "graphql";
import { expect, onTestFinished, test } from "vitest";
import { createTagsieve } from "../../src/index.ts";
import { TypedDocumentString } from "../generated/graphql.ts";
import { createDatabase } from "../support/database.ts";
import { ask, socketClient } from "./socket-support.ts";
import { count, create, holdLock, post, send } from "./support.ts";

async function open(options = {}) {
  const database = await createDatabase();
  onTestFinished(database.drop);
  const tagsieve = await createTagsieve({ databaseUrl: database.url, worker: false, ...options });
  onTestFinished(tagsieve.close);
  return { ...tagsieve, database };
}

async function host(handle, { upgrade }) {
  const server = createServer(handle).on("upgrade", upgrade).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** Expects every link that the server makes to begin with `prefix`, when asked at `base`. */
async function expectLinks(base, prefix) {
  const headers = { "content-type": "application/json" };
  const body = '{"firstName": "Ada"}';
  const created = await send(`${base}/api/customers`, { method: "POST", headers, body });
  expect(created.headers.location).toBe(`${prefix}/api/customers/${created.json.id}`);
  const { link } = (await send(`${base}/api/customers`)).headers;
  expect(link).toContain(`<${prefix}/api/customers?page=1>; rel="first"`);
  expect((await send(`${base}/api/openapi.json`)).json.servers).toEqual([{ url: prefix }]);
  expect((await post(`${base}/graphql`, count)).status).toBe(200);
  expect((await ask(socketClient(base), count)).data.customers.totalCount).toBeGreaterThan(0);
}

test.each(["/crm", "/api", "/a/b/"])("basePath %s holds, taken off or not", async (basePath) => {
  const tagsieve = await open({ basePath });
  const origin = await host(tagsieve.handle, tagsieve);
  const prefix = basePath.replace(/\/$/, "");
  await expectLinks(origin + prefix, prefix);
  await expectLinks(origin, prefix);
  expect((await send(`${origin + prefix}?q=vip`)).headers.location).toBe(`${prefix}/?q=vip`);
  expect((await send(`${origin + prefix}x/graphql`)).status).toBe(404);
});

test("Express mounts it, behind its JSON parser", async () => {
  const tagsieve = await open({ basePath: "/crm" });
  const origin = await host(express().use(express.json()).use("/crm", tagsieve.handle), tagsieve);
  await expectLinks(`${origin}/crm`, "/crm");
  expect((await send(`${origin}/crm`)).headers.location).toBe("/crm/");
  expect((await send(`${origin}/crm/`)).status).not.toBe(308);

  const untold = await open();
  const other = await host(express().use("/people", untold.handle), untold);
  expect((await send(`${other}/people/api/customers`)).headers.link).toContain("</people/api/");
  await expect(open({ basePath: "crm" })).rejects.toThrow("basePath must be a path like /crm");
});

test("execute takes text and documents, and answers as HTTP does", async () => {
  const tagsieve = await open();
  const { execute } = tagsieve;
  await execute(create("ada@example.com"), {}, { actor: "billing" });
  const counted = { data: { customers: { totalCount: 1 } } };
  for (const document of [count, parse(count), new TypedDocumentString(count)]) {
    expect(await execute(document)).toStrictEqual(counted);
  }
  const two = `query A { __typename } query B ${count}`;
  expect(await execute(two, {}, { operationName: "B" })).toEqual(counted);
  expect((await execute("{ events { nodes { actor } } }")).data.events.nodes).toEqual([
    { actor: "billing" },
  ]);
  const queue = `mutation ($at: DateTime) { queueTagging(runAt: $at,
    input: { selection: { everyone: true }, add: ["x"] }) { job { runAt } } }`;
  const at = new Date("2099-01-01");
  expect((await execute(queue, { at })).data.queueTagging.job.runAt).toBe(at.toJSON());

  const url = `${await host(tagsieve.handle, tagsieve)}/graphql`;
  for (const wrong of ["{ nope }", "{", '{ customers(after: "x") { totalCount } }']) {
    expect(await execute(wrong)).toEqual((await post(url, wrong)).json);
  }
});

test("execute keeps to a scope and the limits, and is waited for at closing", async () => {
  const { execute, close, database } = await open();
  const codeOf = async (...args) => (await execute(...args)).errors[0].extensions.code;
  expect(await codeOf(create("ada@example.com"), {}, { scope: "read" })).toBe("FORBIDDEN");
  expect(await codeOf(count, {}, { scope: "root" })).toBe("BAD_USER_INPUT");
  expect(await codeOf("subscription { events { cursor } }")).toBe("BAD_USER_INPUT");
  expect(await codeOf(`{ ${"a: __typename ".repeat(101)} }`)).toBe("LIMIT_EXCEEDED");

  const lock = await holdLock(database.url, "customers", "EXCLUSIVE");
  const created = execute(create("ada@example.com"));
  await lock.untilWaiter();
  const closed = close();
  expect(await codeOf(count)).toBe("UNAVAILABLE");
  await lock.release();
  expect((await created).data.createCustomer.customer.email).toBe("ada@example.com");
  await closed;
});
