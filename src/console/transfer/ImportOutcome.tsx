import type { ImportReport } from "../../transfer/report.ts";
import { counted, formatNumber } from "../ui/format.ts";
import { Notice } from "../ui/Notice.tsx";

const mostListed = 10;

/** What an import did or, after a dry run, would do. */
export function ImportOutcome({ report }: { report: ImportReport }) {
  const { dryRun, rejected, rejectedCount } = report;
  const figures = [
    [dryRun ? "To create" : "Created", report.created],
    [dryRun ? "To update" : "Updated", report.updated],
    ["Unchanged", report.unchanged],
    ["Bad rows", rejectedCount],
  ] as const;

  return (
    <>
      <dl className="figures">
        {figures.map(([label, count]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{formatNumber(count)}</dd>
          </div>
        ))}
      </dl>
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
