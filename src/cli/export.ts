import { Command, Option } from "commander";
import { warningsAbout } from "../search/warnings.ts";
import {
  checkAudience,
  type ExportFormat,
  exportCustomers,
  exportFormats,
} from "../transfer/export.ts";
import { withDatabase } from "./database.ts";
import { printable } from "./table.ts";

interface Flags {
  format: ExportFormat;
  search?: string;
}

export const exportCommand = () =>
  new Command("export")
    .description("write an audience, or everyone, to stdout")
    .argument("[expression]", "such as 'vip and not unsubscribed'")
    .addOption(
      new Option("--format <format>", "of the output").choices(exportFormats).default("csv"),
    )
    .option("--search <words>", "only customers whose name, e-mail, company or phone has them")
    .action((expression: string | undefined, { format, search }: Flags, command: Command) =>
      withDatabase(command, async (db) => {
        const criteria = await checkAudience(db, { expression, search });
        for (const warning of await warningsAbout(db.primary, criteria))
          console.error(printable(warning));
        await exportCustomers(db, { expression, search, format, open: () => process.stdout });
      }),
    );
