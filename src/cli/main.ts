#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { asRefusal } from "../db/failures.ts";
import { backupCommand } from "./backup.ts";
import { checkCommand } from "./check.ts";
import { exportCommand } from "./export.ts";
import { importCommand } from "./import.ts";
import { keysCommand } from "./keys.ts";
import { restoreCommand } from "./restore.ts";
import { searchCommand } from "./search.ts";
import { serveCommand } from "./serve.ts";
import { workerCommand } from "./worker.ts";

const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };

const program = new Command("tagsieve")
  .description("Find customers by all, any and none of their tags.")
  .version(version)
  .option("--data <dir>", "folder of the embedded database (TAGSIEVE_DATA, default .tagsieve)")
  .addHelpText("after", "\nSet DATABASE_URL to use a PostgreSQL server instead of a folder.");

for (const command of [
  serveCommand,
  importCommand,
  exportCommand,
  searchCommand,
  keysCommand,
  backupCommand,
  restoreCommand,
  checkCommand,
  workerCommand,
]) {
  program.addCommand(command());
}

function throwInsteadOfExiting(command: Command): void {
  command.exitOverride().configureHelp({ showGlobalOptions: true });
  command.commands.forEach(throwInsteadOfExiting);
}
throwInsteadOfExiting(program);

// A reader that has seen enough, such as `head`, is no failure. A full disk is.
let outputFailure: NodeJS.ErrnoException | undefined;
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (outputFailure) return;
  outputFailure = error;
  if (error.code === "EPIPE") return;
  console.error(`tagsieve: Cannot write the output: ${error.message}.`);
  process.exitCode = 1;
});
process.stderr.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (!outputFailure) {
    const refusal = asRefusal(error);
    console.error(refusal ? `tagsieve: ${refusal.message}` : error);
    process.exitCode = 1;
  }
}
