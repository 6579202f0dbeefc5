import { once } from "node:events";
import { connect, createServer } from "node:net";
import { EventSource } from "eventsource";
import { expect, onTestFinished, test } from "vitest";
import { create, openPlace, patiently } from "./support.ts";

/** Passes connections on to the server. `cut` breaks them, and holds new ones until `mend`. */
async function unreliable(server) {
  const sockets = new Set();
  let mended = Promise.resolve();
  const proxy = createServer(async (near) => {
    sockets.add(near.on("error", () => {}));
    await mended;
    const far = connect(new URL(server.origin).port, "127.0.0.1").on("error", () => {});
    sockets.add(far);
    near.pipe(far).pipe(near);
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  function cut() {
    let mend;
    mended = new Promise((resolve) => {
      mend = resolve;
    });
    // An orderly end, as a proxy's time limit makes.
    for (const socket of sockets) socket.end();
    return mend;
  }
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    proxy.close();
  });
  return { origin: `http://127.0.0.1:${proxy.address().port}`, cut };
}

function listen(origin, args) {
  const query = `subscription { events${args} { node { data } } }`;
  const source = new EventSource(`${origin}/graphql?${new URLSearchParams({ query })}`);
  onTestFinished(() => source.close());
  const [emails, ids] = [[], []];
  source.addEventListener("next", ({ data, lastEventId }) => {
    emails.push(JSON.parse(data).data.events.node.data.customer.email);
    ids.push(lastEventId);
  });
  return { emails, ids };
}

const log = "{ events { edges { cursor } pageInfo { endCursor } } }";

test("an EventSource that is cut off misses nothing and repeats nothing", async () => {
  const server = await (await openPlace()).serve();
  const line = await unreliable(server);
  const { endCursor } = (await server.query(log)).json.data.events.pageInfo;
  const emails = [..."abcdef"].map((name) => `${name}@example.com`);
  for (const email of emails.slice(0, 3)) await server.query(create(email));
  const heard = listen(line.origin, `(after: "${endCursor}")`);
  await expect.poll(() => heard.emails, patiently).toHaveLength(3);

  const mend = line.cut();
  for (const email of emails.slice(3)) await server.query(create(email));
  mend();
  await expect.poll(() => heard.emails, patiently).toEqual(emails);
  const { edges } = (await server.query(log)).json.data.events;
  expect(heard.ids).toEqual(edges.map(({ cursor }) => cursor));
});

test("a stream gives its place before its first event", async () => {
  const server = await (await openPlace()).serve();
  await server.query(create("before@example.com"));
  const query = "subscription { events { node { data } } }";
  async function readUntil(pattern, headers = {}) {
    const { body } = await fetch(`${server.origin}/graphql?${new URLSearchParams({ query })}`, {
      headers: { accept: "text/event-stream", ...headers },
    });
    let text = "";
    for await (const part of body.pipeThrough(new TextDecoderStream())) {
      text += part;
      if (pattern.test(text)) break;
    }
    return text;
  }
  const [, id] = /^id: (.+)\n\n/.exec(await readUntil(/\n\n/));
  await server.query(create("between@example.com"));
  const resumed = await readUntil(/data: .*\n/, { "last-event-id": id });
  expect(resumed.match(/\w+@example/g)).toEqual(["between@example"]);
  expect(await readUntil(/event: complete/, { "last-event-id": "nonsense" })).toContain(
    "BAD_USER_INPUT",
  );
});
