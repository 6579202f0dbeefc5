import { useState } from "react";
import { tidyName } from "../../text.ts";
import { useWrite } from "../api/use-write.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { Field } from "../ui/Field.tsx";
import { quoteNames } from "../ui/format.ts";
import { Failure, Notice } from "../ui/Notice.tsx";
import { mergeTags, renameTag } from "./operations.ts";

interface Props {
  /** One tag is renamed, and several are merged. */
  names: string[];
  onDone(name: string): void;
  onClose(): void;
}

export function RenameDialog({ names, onDone, onClose }: Props) {
  const [first = ""] = names;
  const [text, setText] = useState(first);
  const write = useWrite();
  const merging = names.length > 1;
  const to = tidyName(text);
  const merge = () => write.run(async () => onDone(await mergeTags(names, to)));
  const rename = () => write.run(async () => onDone(await renameTag(first, to)));

  return (
    <Dialog
      title={merging ? "Merge tags" : "Rename tag"}
      busy={write.busy}
      submit={merging ? "Merge" : "Rename"}
      onSubmit={to === "" ? undefined : merging ? merge : to === first ? undefined : rename}
      onClose={onClose}
    >
      <p className="audience">
        {merging
          ? `${quoteNames(names)} become one tag, on everyone who has any of them. This cannot be undone.`
          : `Customers and segments that use ${quoteNames(names)} follow the new name.`}
      </p>
      <Field
        label={merging ? "Merge into" : "New name"}
        value={text}
        hint={merging && "One of these tags, another tag, or a new name."}
        onChange={(typed) => {
          setText(typed);
          write.clearError();
        }}
      />
      {write.error?.code === "TAKEN" ? (
        <Notice
          tone="warning"
          title={write.error.message}
          action={{ label: "Merge the two", run: merge }}
        >
          You can merge this tag into it, which cannot be undone.
        </Notice>
      ) : (
        <Failure error={write.error} />
      )}
    </Dialog>
  );
}
