import { useState } from "react";
import type { ImportReport } from "../../transfer/report.ts";
import { ApiError } from "../api/http.ts";
import { postImport } from "../api/transfer.ts";
import { reloadAll, useRemote } from "../api/use-remote.ts";
import { useWrite } from "../api/use-write.ts";
import { TagPicker } from "../tags/TagPicker.tsx";
import { Checkbox } from "../ui/Choices.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { counted } from "../ui/format.ts";
import { Failure } from "../ui/Notice.tsx";
import { ColumnTable } from "./ColumnTable.tsx";
import { ImportOutcome } from "./ImportOutcome.tsx";
import { type ImportChoices, importQuery, noChoices } from "./import-choices.ts";
import { Progress } from "./Progress.tsx";
import { ReadingOptions } from "./ReadingOptions.tsx";

export function ImportDialog({ file, onClose }: { file: File; onClose(): void }) {
  const [choices, setChoices] = useState(noChoices);
  const [skipping, setSkipping] = useState(false);
  const [result, setResult] = useState<ImportReport>();
  const [sent, setSent] = useState(0);
  const write = useWrite();
  const sending = { file, onProgress: setSent };

  // The preview skips bad rows, or it would have no counts to show beside them.
  const dryRun = importQuery(choices, { dry_run: true, skip_invalid: true });
  const preview = useRemote(
    result ? null : String(dryRun),
    (signal) => postImport(dryRun, { ...sending, signal }),
    {
      delayMs: choices === noChoices ? 0 : 400,
    },
  );
  const report = preview.data;

  function choose(change: Partial<ImportChoices>) {
    setChoices({ ...choices, ...change });
    // Consent was for the bad rows of the last preview.
    setSkipping(false);
  }

  async function apply() {
    const query = importQuery(choices, { dry_run: false, skip_invalid: skipping });
    // An import that fails part-way has still changed something, which the next preview shows.
    const done = await postImport(query, sending).catch((error) => {
      reloadAll();
      throw error;
    });
    if (!done.stopped) return setResult(done);
    preview.reload();
    throw new ApiError(
      "CONFLICT",
      "Nothing was imported: some rows have turned bad since the preview.",
    );
  }

  if (result) {
    return (
      <Dialog key="result" title={`Imported ${file.name}`} size="wide" onClose={onClose}>
        <ImportOutcome report={result} />
        <div className="buttons">
          <button type="button" className="primary" onClick={onClose}>
            Done
          </button>
        </div>
      </Dialog>
    );
  }

  const customers = report ? report.created + report.updated + report.unchanged : 0;
  const ready = report && customers > 0 && (report.rejectedCount === 0 || skipping);
  return (
    <Dialog
      title={`Import ${file.name}`}
      size="widest"
      busy={write.busy}
      submit={report ? `Import ${counted(customers, "customer")}` : "Import"}
      onSubmit={ready ? () => write.run(apply) : undefined}
      aside={
        (preview.loading || write.busy) && (
          <Progress sent={sent} after={write.busy ? "Importing…" : "Reading the file…"} />
        )
      }
      onClose={onClose}
    >
      <p className="note" role="status">
        {report && !write.busy && `Read ${counted(report.rows, "row")}. Nothing has changed yet.`}
      </p>
      <Failure error={preview.error} onRetry={preview.reload} />
      {preview.shown && !preview.error && (
        <div className="stack" aria-busy={preview.loading}>
          <ImportOutcome report={preview.shown} />
        </div>
      )}
      {report && report.rejectedCount > 0 && (
        <Checkbox checked={skipping} onChange={setSkipping}>
          Leave out {counted(report.rejectedCount, "bad row")} and import the rest
        </Checkbox>
      )}
      <Checkbox checked={choices.infer} onChange={(infer) => choose({ infer })}>
        Recognise numbers, dates and opt-outs
      </Checkbox>
      {preview.shown && (
        <ColumnTable
          columns={preview.shown.columns}
          chosen={choices.columns}
          onChange={(columns) => choose({ columns })}
        />
      )}
      <TagPicker
        label="Also tag everyone in the file with"
        creates
        names={choices.tags}
        onChange={(tags) => choose({ tags })}
      />
      <ReadingOptions
        choices={choices}
        failed={preview.error?.code === "INVALID"}
        onChange={choose}
      />
      <Failure error={write.error} />
    </Dialog>
  );
}
