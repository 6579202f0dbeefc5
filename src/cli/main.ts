#!/usr/bin/env node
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

const program = new Command("tagsieve")
  .description("Find customers by all, any and none of their tags.")
  .option("--data <dir>", "folder of the embedded database (TAGSIEVE_DATA, default .tagsieve)");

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

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    const refusal = asRefusal(error);
    console.error(refusal ? `tagsieve: ${refusal.message}` : error);
    process.exitCode = 1;
  }
}
