import { Refusal } from "../errors.ts";
import { databaseFailure } from "./failures.ts";
import { TagsBusy } from "./locks.ts";

// Where writes wait while they hold no connection. The server's lanes bound how many there are.

export interface WriteQueueOptions {
  /** Connections for ordinary writes. */
  size: number;
  /** Runs `work` once no bulk change has any tag, and holds off the next until it is done. */
  betweenTagChanges(work: () => Promise<void>): Promise<void>;
}

interface Waiter {
  /** Runs the write, and never rejects. */
  start(): Promise<void>;
  fail(error: unknown): void;
}

/** The longest that writes which have waited for one bulk change hold off the next. */
const holdOffMs = 5_000;

export function createWriteQueue({ size, betweenTagChanges }: WriteQueueOptions) {
  const forConnection: Waiter[] = [];
  const forTags: Waiter[] = [];
  let running = 0;
  let ushering = false;
  let bulkWrites = 0;
  let lastBulk: Promise<unknown> = Promise.resolve();

  /** The pool has a queue too, but it gives up after ten seconds, however healthy the database is. */
  function withConnection<T>(write: () => Promise<T>): Promise<T> {
    const outcome = wait(forConnection, async () => {
      try {
        return await write();
      } catch (error) {
        // Each of those behind would take as long to find that out.
        if (timedOut(error)) for (const waiter of forConnection.splice(0)) waiter.fail(error);
        throw error;
      }
    });
    if (running < size) void serve();
    return outcome;
  }

  async function serve(): Promise<void> {
    running++;
    for (let next = forConnection.shift(); next; next = forConnection.shift()) await next.start();
    running--;
  }

  /** One connection waits on behalf of all whose tags are busy. */
  async function usher(): Promise<void> {
    ushering = true;
    while (forTags.length > 0) {
      await betweenTagChanges(() =>
        atMost(holdOffMs, Promise.all(forTags.splice(0).map((waiter) => waiter.start()))),
      ).catch((error: unknown) => {
        for (const waiter of forTags.splice(0)) waiter.fail(error);
      });
    }
    ushering = false;
  }

  return {
    async ordinary<T>(write: () => Promise<T>): Promise<T> {
      for (let outcome = withConnection(write); ; ) {
        try {
          return await outcome;
        } catch (error) {
          if (!(error instanceof TagsBusy)) throw error;
          outcome = wait(forTags, () => withConnection(write));
          if (!ushering) void usher();
        }
      }
    },
    bulk<T>(write: () => Promise<T>): Promise<T> {
      bulkWrites++;
      const outcome = lastBulk.then(write).finally(() => bulkWrites--);
      lastBulk = outcome.catch(() => {});
      return outcome;
    },
    behindBulk: () => forTags.length + Math.max(0, bulkWrites - 1),
  };
}

function wait<T>(queue: Waiter[], write: () => Promise<T>): Promise<T> {
  return new Promise((resolve, fail) => {
    queue.push({ start: () => write().then(resolve, fail), fail });
  });
}

function timedOut(error: unknown): boolean {
  return (
    !(error instanceof Refusal) &&
    /Unable to start a transaction|timeout (expired|exceeded)|connection timeout/.test(
      databaseFailure(error).message,
    )
  );
}

function atMost(ms: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms);
    void work.then(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}
