import { EventEmitter } from "node:events";
import type { Task, WorkerEvents } from "graphile-worker";
import { taskName } from "./queue.ts";
import { createQueuePool, ensureQueue, findQueue } from "./queue-schema.ts";
import { type Running, runJob } from "./run.ts";

/**
 * Takes jobs from the queue, one at a time since each holds the bulk lock, until `stopping` is
 * aborted or the queue cannot be read. The caller then starts it afresh.
 */
export async function runQueue(running: Running, stopping: AbortSignal): Promise<void> {
  const { db, log } = running;
  await ensureQueue(db);
  const { runTaskList, Logger } = await import("graphile-worker");
  // The library never frees what a start allocates, so an outage is waited out here.
  const schema = await findQueue(db.primary);
  if (stopping.aborted) return;

  const task: Task = (payload) => runJob(running, (payload as { id: number }).id);
  const pgPool = createQueuePool(db);
  const events: WorkerEvents = new EventEmitter();
  const workers = runTaskList(
    {
      events,
      schema,
      concurrency: 1,
      // New jobs are announced. This finds the delayed ones.
      pollInterval: 1_000,
      noHandleSignals: true,
      // Its messages quote those of errors, so only the errors themselves are passed on.
      logger: new Logger(() => (_level, _message, meta) => {
        if (meta?.error) log.debug({ err: meta.error }, "the job queue met an error");
      }),
      // Unbatched, a failure to report a job's end is an unhandled rejection.
      preset: { worker: { completeJobBatchDelay: 0, failJobBatchDelay: 0 } },
    },
    { [taskName]: task },
    pgPool,
  );
  // Any failure also rejects `workers.promise`.
  const stop = () => Promise.resolve(workers.gracefulShutdown()).catch(() => {});
  stopping.addEventListener("abort", stop);
  // The library would try again by itself, but it keeps a failed first read and fails for ever.
  let failure: unknown;
  events.once("worker:getJob:error", ({ error }) => {
    failure = error;
    setImmediate(stop);
  });
  try {
    await workers.promise;
    if (failure) throw failure;
  } finally {
    stopping.removeEventListener("abort", stop);
    await pgPool.end();
  }
}
