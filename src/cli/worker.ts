import { Command } from "commander";
import type { Database } from "../db/database.ts";
import { Refusal } from "../errors.ts";
import { type WorkerSettings, workerRules } from "../jobs/settings.ts";
import type { Workers } from "../jobs/workers.ts";
import { createLog, type Log } from "../server/log.ts";
import { checkSetting } from "../server/settings.ts";
import { withDatabase } from "./database.ts";
import { serveSettings } from "./settings.ts";

export const workerCommand = () =>
  new Command("worker")
    .description("run jobs, deliver webhooks and prune the change log, apart from `serve`")
    .action(async (_flags, command: Command) => {
      const { logLevel, database } = serveSettings(command);
      checkWorkerSettings(command);
      const log = createLog(logLevel);
      await withDatabase(
        command,
        async (db) => {
          const signalled = nextSignal();
          const workers = await startWorkersFromEnvironment(db, log);
          log.info("working");
          log.info({ signal: await signalled }, "finishing the work in hand");
          await workers.stop();
          log.info("stopped");
        },
        { poolSize: database.poolSize },
      );
      // Log lines that nobody reads would keep the process alive.
      setTimeout(() => process.exit(), 1_000).unref();
    });

/** Starts the workers with the settings in the environment. The caller stops them. */
export async function startWorkersFromEnvironment(db: Database, log: Log): Promise<Workers> {
  const settings = readSettings();
  const { startWorkers } = await import("../jobs/workers.ts");
  return startWorkers({ db, log, ...settings });
}

/** Ends the command with status 2 if a setting is bad, before any database is touched. */
export function checkWorkerSettings(command: Command): void {
  try {
    readSettings();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    command.error(`tagsieve: ${error.message}`);
  }
}

function readSettings(): WorkerSettings {
  const hosts = process.env.TAGSIEVE_WEBHOOK_ALLOW_HOSTS?.split(",").map((host) => host.trim());
  const days = process.env.TAGSIEVE_EVENT_RETENTION_DAYS?.trim() || undefined;
  return {
    webhookAllowHosts: checkSetting(
      "TAGSIEVE_WEBHOOK_ALLOW_HOSTS",
      workerRules.webhookAllowHosts,
      hosts?.filter(Boolean),
    ),
    eventRetentionDays: checkSetting(
      "TAGSIEVE_EVENT_RETENTION_DAYS",
      workerRules.eventRetentionDays,
      /^\d*\.?\d+$/.test(days ?? "") ? Number(days) : days,
    ),
  };
}

/** Later signals are let pass, since stopping takes a few seconds at most. */
function nextSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"] as const) process.on(signal, resolve);
  });
}
