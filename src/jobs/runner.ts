import type { Task } from "graphile-worker";
import { createQueuePool, ensureQueue, queueSchema, taskName } from "./queue.ts";
import { type Running, runJob } from "./run.ts";

/**
 * Takes jobs from the queue until `stopping` is aborted, or the library gives up, as it does when
 * the database stays away. One at a time, since each holds the bulk lock.
 */
export async function runQueue(running: Running, stopping: AbortSignal): Promise<void> {
  const { db, log } = running;
  await ensureQueue(db);
  const { runTaskList, Logger } = await import("graphile-worker");
  if (stopping.aborted) return;

  const task: Task = (payload) => runJob(running, (payload as { id: number }).id);
  const pgPool = createQueuePool(db.url);
  const workers = runTaskList(
    {
      schema: queueSchema,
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
  try {
    await workers.promise;
  } finally {
    stopping.removeEventListener("abort", stop);
    await pgPool.end();
  }
}
