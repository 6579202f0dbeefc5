import { followRename } from "../audience/picks.ts";
import type { ChangeView } from "../audience/use-view.ts";
import { type Audience, noConditions, type View } from "../audience/view.ts";
import { CustomerDialog } from "../customers/CustomerDialog.tsx";
import { SaveSegmentDialog } from "../segments/SaveSegmentDialog.tsx";
import { SegmentsDialog } from "../segments/SegmentsDialog.tsx";
import { BulkTagDialog } from "../tags/BulkTagDialog.tsx";
import { TagsDialog } from "../tags/TagsDialog.tsx";
import { ChooseFileDialog } from "../transfer/ChooseFileDialog.tsx";
import { ExportDialog } from "../transfer/ExportDialog.tsx";
import { ImportDialog } from "../transfer/ImportDialog.tsx";

export type OpenDialog =
  | { kind: "save" | "bulk" | "export"; audience: Audience }
  | { kind: "customer"; id: string }
  | { kind: "import"; file?: File }
  | { kind: "segments" | "tags" };

interface Props {
  dialog: OpenDialog;
  view: View;
  onChange: ChangeView;
  onOpen(dialog: OpenDialog | null): void;
}

export function Dialogs({ dialog, view, onChange, onOpen }: Props) {
  const close = () => onOpen(null);

  function openSegment(expression: string) {
    onChange({ ...noConditions, expression, trash: false });
    close();
  }

  switch (dialog.kind) {
    case "save":
      return <SaveSegmentDialog audience={dialog.audience} onClose={close} />;
    case "bulk":
      return <BulkTagDialog audience={dialog.audience} onClose={close} />;
    case "export":
      return <ExportDialog audience={dialog.audience} onClose={close} />;
    case "customer":
      return <CustomerDialog id={dialog.id} onClose={close} />;
    case "segments":
      return <SegmentsDialog onOpen={openSegment} onClose={close} />;
    case "tags":
      return (
        <TagsDialog
          onRenamed={(from, to) => onChange(followRename(view, from, to))}
          onClose={close}
        />
      );
    case "import":
      return dialog.file ? (
        <ImportDialog file={dialog.file} onClose={close} />
      ) : (
        <ChooseFileDialog onChoose={(file) => onOpen({ kind: "import", file })} onClose={close} />
      );
  }
}
