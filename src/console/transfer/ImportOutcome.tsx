import type { ImportReport } from "../../transfer/report.ts";
import { Figures } from "../ui/Figures.tsx";
import { counted, formatNumber, quoteNames } from "../ui/format.ts";
import { Notice } from "../ui/Notice.tsx";

const mostListed = 10;

/** What an import did or, after a dry run, would do. */
export function ImportOutcome({ report }: { report: ImportReport }) {
  const { dryRun, rejected, rejectedCount } = report;
  const figures = {
    [dryRun ? "To create" : "Created"]: formatNumber(report.created),
    [dryRun ? "To update" : "Updated"]: formatNumber(report.updated),
    Unchanged: formatNumber(report.unchanged),
    "Bad rows": formatNumber(rejectedCount),
  };
  const optOutTags = [...new Set(report.columns.flatMap(({ gives }) => gives ?? []))];

  return (
    <>
      <Figures of={figures} />
      {optOutTags.length > 0 && (
        <Notice tone="warning" title="Some of these people must not be mailed.">
          They {dryRun ? "will be" : "are"} tagged {quoteNames(optOutTags)}. Put that under “Has
          none of” for a mailing.
        </Notice>
      )}
      {report.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      {rejectedCount > 0 && (
        <ul className="rejected" aria-label="Bad rows">
          {rejected.slice(0, mostListed).map(({ line, reason }) => (
            <li key={line}>
              <strong>Line {formatNumber(line)}:</strong> {reason}
            </li>
          ))}
          {rejectedCount > mostListed && (
            <li>And {counted(rejectedCount - mostListed, "other")}.</li>
          )}
        </ul>
      )}
    </>
  );
}
