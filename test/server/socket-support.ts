import { createClient } from "graphql-ws";
import { onTestFinished } from "vitest";
import { WebSocket } from "ws";

/** A graphql-ws client that does not retry. `headers` go on its handshake. */
export function socketClient(base, { headers = {}, ...options } = {}) {
  const client = createClient({
    url: `${base.replace("http", "ws")}/graphql`,
    webSocketImpl: class extends WebSocket {
      constructor(url, protocol) {
        super(url, protocol, { headers });
      }
    },
    retryAttempts: 0,
    onNonLazyError() {},
    ...options,
  });
  // It rejects if the connection had failed.
  onTestFinished(() => Promise.resolve(client.dispose()).catch(() => {}));
  return client;
}

/** `results` grows as they come. `ended` gives the errors or the socket's closing, if any. */
export function listenTo(client, query) {
  const results = [];
  const ended = new Promise((resolve) => {
    const next = (result) => results.push(result);
    client.subscribe({ query }, { next, error: resolve, complete: resolve });
  });
  return { results, ended };
}

/** The one result of an operation. Rejects if the socket is closed instead. */
export async function ask(client, query) {
  const { results, ended } = listenTo(client, query);
  const failure = await ended;
  if (Array.isArray(failure)) return { errors: failure };
  if (failure) throw failure;
  return results[0];
}
