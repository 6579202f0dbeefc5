import type { ServerResponse } from "node:http";
import { type ExecutionResult, locatedError } from "graphql";

export const confirmEveryMs = 250;
/** How long a client that has stopped reading may hold a subscription that has ended. */
export const farewellMs = 500;

type Step = IteratorResult<ExecutionResult, undefined>;

/**
 * A subscription's results, for as long as the client is there and `confirm` passes. When it
 * refuses, its error is the last result.
 */
export function whileConfirmed(
  results: AsyncIterable<ExecutionResult>,
  response: ServerResponse,
  confirm: () => Promise<void>,
): AsyncIterableIterator<ExecutionResult> {
  const source = results[Symbol.asyncIterator]();
  const timer = setInterval(() => confirm().catch(expel), confirmEveryMs);
  let ended = false;
  let last: ExecutionResult | undefined;
  let interrupt: (() => void) | undefined;

  function end(): void {
    if (ended) return;
    ended = true;
    clearInterval(timer);
    // Not awaited: a generator that is waiting for an event returns only once it has one.
    source.return?.().catch(() => {});
    interrupt?.();
  }

  function expel(error: unknown): void {
    if (ended) return;
    last = { errors: [locatedError(error, undefined)] };
    end();
    setTimeout(() => response.writableFinished || response.destroy(), farewellMs).unref();
  }

  function finalStep(): Step {
    const value = last;
    last = undefined;
    return value ? { done: false, value } : { done: true, value: undefined };
  }

  if (response.destroyed) end();
  else response.once("close", end);

  return {
    // Not a race with one lasting promise, which would keep a reaction for every event.
    next: () =>
      new Promise<Step>((resolve, reject) => {
        if (ended) return resolve(finalStep());
        interrupt = () => resolve(finalStep());
        source
          .next()
          .finally(() => {
            interrupt = undefined;
          })
          .then(resolve, reject);
      }),
    async return() {
      end();
      return { done: true, value: undefined };
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
