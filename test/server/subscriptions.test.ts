import { expect, test } from "vitest";
import { revokeKey } from "../../src/keys/keys.ts";
import { bearer, count, create, openPlace, patiently } from "./support.ts";

const query = "subscription { events { node { type actor } } }";

/** `text` grows as events come, and `ended` gives all of it. */
async function subscribe(server, headers = {}) {
  const hangUp = new AbortController();
  const response = await fetch(`${server.origin}/graphql`, {
    method: "POST",
    headers: { "content-type": "application/json", accept: "text/event-stream", ...headers },
    body: JSON.stringify({ query }),
    signal: hangUp.signal,
  });
  const stream = { text: "", status: response.status, hangUp: () => hangUp.abort() };
  stream.ended = (async () => {
    for await (const text of response.body.pipeThrough(new TextDecoderStream()))
      stream.text += text;
    return stream.text;
  })().catch((error) => error.name);
  return stream;
}

const endsWith = (code) => new RegExp(`"code":"${code}".*\n\nevent: complete\n`);

test("a subscription streams until its key is revoked", async () => {
  const place = await openPlace();
  const server = await place.serve();
  const writer = { headers: bearer(await place.key("write")) };
  const revoked = await subscribe(server, bearer(await place.key("admin", "leaving")));
  const kept = await subscribe(server, bearer(await place.key("admin", "staying")));
  await server.query(create("first@example.com"), writer);
  await expect.poll(() => revoked.text, patiently).toContain('"actor":"write"');

  await revokeKey(place.db, "leaving");
  expect(await revoked.ended).toMatch(endsWith("UNAUTHENTICATED"));
  await server.untilInFlight("subscriptions", 1);
  await server.query(create("second@example.com"), writer);
  await expect.poll(() => kept.text.match(/customer\.created/g), patiently).toHaveLength(2);
});

test("a local subscription ends when the first key is made", async () => {
  const place = await openPlace();
  const stream = await subscribe(await place.serve());
  await place.key("read");
  expect(await stream.ended).toMatch(endsWith("UNAUTHENTICATED"));
});

test("subscriptions take no room from searches, and do not hold up closing", async () => {
  const server = await (await openPlace()).serve({ maxInFlight: 1 });
  const streams = await Promise.all([subscribe(server), subscribe(server)]);
  expect((await server.query(count)).status).toBe(200);
  await server.close();
  for (const { ended } of streams) expect(await ended).toMatch(endsWith("UNAVAILABLE"));
});

test("a client that leaves, or cannot take a stream, gives its place back", async () => {
  const server = await (await openPlace()).serve();
  const stream = await subscribe(server);
  await server.untilInFlight("subscriptions", 1);
  stream.hangUp();
  expect((await subscribe(server, { accept: "application/json" })).status).toBe(406);
  await server.untilInFlight("subscriptions", 0);
  expect(server.lines.join()).not.toContain('"level":"error"');
});
