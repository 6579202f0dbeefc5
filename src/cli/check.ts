import { Command } from "commander";
import { type CheckReport, checkBitmaps, isClean, repairBitmaps } from "../bitmaps/check.ts";
import { counted } from "./counted.ts";
import { withDatabase } from "./database.ts";

export const checkCommand = () =>
  new Command("check")
    .description("compare the bitmaps with the tables that they are derived from")
    .option("--repair", "rebuild them if they differ; writers wait meanwhile")
    .action(({ repair }: { repair?: boolean }, command: Command) =>
      withDatabase(command, async (db) => {
        let report = await checkBitmaps(db);
        if (repair && !isClean(report)) {
          console.log(describe(report));
          console.error("Rebuilding the bitmaps…");
          await repairBitmaps(db);
          report = await checkBitmaps(db);
        }
        console.log(describe(report));
        if (isClean(report)) return;
        if (!repair) console.error("Searches may be wrong. Run `tagsieve check --repair`.");
        process.exitCode = 1;
      }),
    );

function describe(report: CheckReport): string {
  const { customers, taggings, wrong } = report;
  const data = `${counted(customers, "customer")} and ${counted(taggings, "tagging")}`;
  if (isClean(report)) return `OK: the bitmaps agree with ${data}.`;
  return (
    `The bitmaps differ from ${data}. Wrong rows: ${wrong.tagBitmaps} in tag_bitmaps, ` +
    `${wrong.timeBitmaps} in time_bitmaps, ${wrong.tagTotals} in tag_totals, ${wrong.chunks} in bitmap_chunks, ` +
    `${wrong.fieldSets} in field_sets, ${wrong.fieldSlices} in field_slices.`
  );
}
