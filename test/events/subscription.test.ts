import { request } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { serveApi } from "../support/api.ts";
import { eventually, fillLog, openApi } from "./support.ts";

const query = `subscription($types: [String!], $after: String) {
  events(types: $types, after: $after) { cursor node { type data } } }`;

/** Resolves once the server has answered. Nothing is read until `listen`. */
async function subscribe(url, variables = {}) {
  const headers = { "content-type": "application/json", accept: "text/event-stream" };
  const sent = request(`${url}/graphql`, { method: "POST", headers, agent: false });
  const response = await new Promise((resolve, reject) => {
    sent.on("response", resolve).on("error", reject).end(JSON.stringify({ query, variables }));
  });
  const close = () => sent.destroy();
  onTestFinished(close);
  response.on("error", () => {});
  function listen() {
    const results = [];
    let rest = "";
    response.setEncoding("utf8").on("data", (text) => {
      const lines = (rest + text).split("\n");
      rest = lines.pop();
      for (const line of lines)
        if (line.startsWith("data: {")) results.push(JSON.parse(line.slice(6)));
    });
    return results;
  }
  return { listen, close };
}

const phones = (results) => results.map(({ data }) => data.events.node.data.customer.phone);
const pagesRead = (api) => api.statements.filter((text) => text.includes("/* events */")).length;

test("a subscriber gets new events from any server, and can resume", async () => {
  const api = await openApi();
  const other = await serveApi({ url: api.databaseUrl });
  onTestFinished(other.close);
  await api.create({ phone: "before" });

  const types = ["customer.created"];
  const live = await subscribe(other.url, { types });
  const results = live.listen();
  await api.create({ phone: "1" });
  await api.tag({ everyone: true }, ["vip"]);
  await api.create({ phone: "2" });
  await eventually(() => phones(results)).toEqual(["1", "2"]);
  live.close();

  await api.create({ phone: "missed" });
  const resumed = (
    await subscribe(api.url, { types, after: results[1].data.events.cursor })
  ).listen();
  await api.create({ phone: "3" });
  await eventually(() => phones(resumed)).toEqual(["missed", "3"]);
});

test("a bad cursor or type is refused at once", async () => {
  const api = await openApi();
  for (const variables of [{ after: "nonsense" }, { types: ["nonsense"] }]) {
    const results = (await subscribe(api.url, variables)).listen();
    await eventually(() => results).toMatchObject([
      { errors: [{ extensions: { code: "BAD_USER_INPUT" } }] },
    ]);
  }
});

test("nothing piles up for a client that does not read, and it loses nothing", async () => {
  const api = await openApi();
  const [slow, quick] = [
    await subscribe(api.url),
    await subscribe(api.url, { types: ["customer.created"] }),
  ];
  const seen = quick.listen();
  await fillLog(api.sql, 3_000, JSON.stringify({ padding: "x".repeat(20_000) }));
  // Each round trip lets the slow client's stream run on as far as it can.
  for (let n = 1; n <= 8; n++) {
    await api.create({ phone: `${n}` });
    await eventually(() => seen.length).toBe(n);
  }
  // All of the log is 60 pages.
  expect(pagesRead(api)).toBeLessThan(35);

  const results = slow.listen();
  await eventually(() => results.length).toBe(3_008);
  const numbers = results.slice(0, 3_000).map(({ data }) => data.events.node.data.created);
  expect(numbers).toEqual(Array.from({ length: 3_000 }, (_, n) => n + 1));
});

test("a client that falls behind retention is told so", async () => {
  const api = await openApi();
  const slow = await subscribe(api.url);
  await fillLog(api.sql, 2_000, JSON.stringify({ padding: "x".repeat(20_000) }), "40 days");
  api.work();
  await eventually(async () => (await api.events({ first: 1 })).nodes.length).toBe(0);
  const results = slow.listen();
  await eventually(() => results.at(-1)?.errors?.[0]).toMatchObject({
    message: expect.stringMatching(/expired/),
    extensions: { code: "BAD_USER_INPUT" },
  });
});

test("subscribers share their reads", async () => {
  const api = await openApi();
  const all = [];
  for (let n = 0; n < 30; n++) all.push((await subscribe(api.url)).listen());
  await api.create({ phone: "1" });
  await eventually(() => all.flat().length).toBe(30);
  const before = pagesRead(api);
  await api.create({ phone: "2" });
  await eventually(() => all.flat().length).toBe(60);
  expect(pagesRead(api) - before).toBe(1);
});
