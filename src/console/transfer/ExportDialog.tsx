import { useEffect, useEffectEvent, useState } from "react";
import { getExport } from "../api/transfer.ts";
import { useQuery, useRemote } from "../api/use-remote.ts";
import { AudienceText } from "../audience/AudienceText.tsx";
import type { Audience } from "../audience/view.ts";
import { graphql } from "../generated/index.ts";
import { Choices } from "../ui/Choices.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { counted, quoteNames } from "../ui/format.ts";
import { Failure, Notice } from "../ui/Notice.tsx";
import { announce } from "../ui/Toast.tsx";

const countQuery = graphql(`
  query ExportCount($expression: String!, $search: String!) {
    customers(filter: { expression: $expression }, search: $search) { totalCount unknownTags }
  }
`);

export function ExportDialog({ audience, onClose }: { audience: Audience; onClose(): void }) {
  const [format, setFormat] = useState<"csv" | "jsonl">("csv");
  const [started, setStarted] = useState(false);
  const count = useQuery(countQuery, audience);
  const { totalCount, unknownTags = [] } = count.data?.customers ?? {};
  // Closing the dialog abandons the download.
  const download = useRemote(started ? format : null, (signal) =>
    getExport(new URLSearchParams({ ...audience, format }), signal),
  );

  const finish = useEffectEvent((file: Blob) => {
    saveFile(file, `customers.${format}`);
    announce(`Exported to customers.${format}.`);
    onClose();
  });
  useEffect(() => download.data && finish(download.data), [download.data]);

  const label = totalCount === undefined ? "Export" : `Export ${counted(totalCount, "customer")}`;
  const ready = totalCount !== undefined && unknownTags.length === 0 && !download.loading;
  return (
    <Dialog
      title="Export"
      submit={download.loading ? "Exporting…" : label}
      onSubmit={ready ? () => (started ? download.reload() : setStarted(true)) : undefined}
      onClose={onClose}
    >
      <AudienceText audience={audience} />
      <Choices
        label="Format"
        options={[
          ["csv", "CSV, for spreadsheets"],
          ["jsonl", "JSON Lines"],
        ]}
        value={format}
        onChange={(chosen) => {
          setFormat(chosen);
          setStarted(false);
        }}
      />
      {unknownTags.length > 0 && (
        <Notice tone="error" title={`There is no tag ${quoteNames(unknownTags)}.`}>
          Mend the filter first, or the file could hold the wrong people.
        </Notice>
      )}
      <Failure error={count.error} onRetry={count.reload} />
      <Failure error={download.error} />
    </Dialog>
  );
}

function saveFile(file: Blob, name: string): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = name;
  link.click();
  // The browser reads the address some time after the click.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
