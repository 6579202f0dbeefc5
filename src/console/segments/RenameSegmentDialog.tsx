import { useState } from "react";
import { tidyName } from "../../text.ts";
import { useWrite } from "../api/use-write.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { Field } from "../ui/Field.tsx";
import { Failure } from "../ui/Notice.tsx";
import { renameSegment } from "./operations.ts";

interface Props {
  name: string;
  onDone(name: string): void;
  onClose(): void;
}

export function RenameSegmentDialog({ name, onDone, onClose }: Props) {
  const [text, setText] = useState(name);
  const write = useWrite();
  const to = tidyName(text);
  const rename = () => write.run(async () => onDone(await renameSegment(name, to)));
  return (
    <Dialog
      title="Rename segment"
      busy={write.busy}
      submit="Rename"
      onSubmit={to && to !== name ? rename : undefined}
      onClose={onClose}
    >
      <Field
        label="New name"
        value={text}
        hint="Segments that use this one follow. Programs and links that use the old name do not."
        onChange={setText}
      />
      <Failure error={write.error} />
    </Dialog>
  );
}
