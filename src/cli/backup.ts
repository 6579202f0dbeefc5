import type { Writable } from "node:stream";
import { Command } from "commander";
import { backUp } from "../backup/backup.ts";
import { writeWhole } from "../backup/files.ts";
import type { RowCounts } from "../backup/manifest.ts";
import { counted } from "./counted.ts";
import { withDatabaseUrl } from "./database.ts";

export const backupCommand = () =>
  new Command("backup")
    .description("save everything, from one snapshot, while it is being served")
    .argument("<file>", "where to write the backup; - is stdout")
    .action(async (file: string, _options, command: Command) => {
      const { rows, leftOut } = await withDatabaseUrl(command, (url) => {
        const write = (output: Writable) => backUp(url, output);
        return file === "-" ? write(process.stdout) : writeWhole(file, write);
      });
      if (leftOut.length > 0) console.error(`Left out, as not tagsieve's: ${leftOut.join(", ")}`);
      const toStdout = file === "-" || file === "/dev/stdout";
      (toStdout ? console.error : console.log)(`Backed up ${describeRows(rows)}.`);
    });

export function describeRows({ customers = 0, tags = 0, ...others }: RowCounts): string {
  const rest = Object.values(others).reduce((sum, count) => sum + count, 0);
  return `${counted(customers, "customer")}, ${counted(tags, "tag")} and ${counted(rest, "other row")}`;
}
