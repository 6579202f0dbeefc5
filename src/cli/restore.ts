import { Command } from "commander";
import { openArchive } from "../backup/archive.ts";
import { openSeekable } from "../backup/files.ts";
import { restore } from "../backup/restore.ts";
import { describeRows } from "./backup.ts";
import { withDatabaseUrl } from "./database.ts";

function onStep(step: string): void {
  if (process.stderr.isTTY) console.error(`${step}…`);
}

export const restoreCommand = () =>
  new Command("restore")
    .description("load a backup into an empty database, embedded or on a server")
    .argument("<file>", "a file that backup wrote; - is stdin")
    .action(async (path: string, _options, command: Command) => {
      const file = await openSeekable(path === "-" ? process.stdin : path);
      try {
        // Checked first, so that a bad file does not so much as create a data folder.
        const archive = await openArchive(file);
        const rows = await withDatabaseUrl(command, (url) =>
          restore(url, archive, { onStep, onNote: console.error }),
        );
        console.log(`Restored ${describeRows(rows)}.`);
      } finally {
        await file.close();
      }
    });
