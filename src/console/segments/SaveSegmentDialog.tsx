import { useState } from "react";
import { tidyName } from "../../text.ts";
import { execute } from "../api/execute.ts";
import { useWrite } from "../api/use-write.ts";
import { AudienceText } from "../audience/AudienceText.tsx";
import type { Audience } from "../audience/view.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { Field } from "../ui/Field.tsx";
import { quoteNames } from "../ui/format.ts";
import { Failure, Notice } from "../ui/Notice.tsx";
import { announce } from "../ui/Toast.tsx";
import { saveSegment, segmentQuery } from "./operations.ts";

export function SaveSegmentDialog({ audience, onClose }: { audience: Audience; onClose(): void }) {
  const [text, setText] = useState("");
  const [existing, setExisting] = useState<{ name: string; expression: string }>();
  const write = useWrite();
  const name = tidyName(text);

  // Saving under a name that is taken replaces that segment, so it takes a second press.
  async function save() {
    const taken = !existing && (await execute(segmentQuery, { name })).segment;
    if (taken) return setExisting(taken);
    await saveSegment(name, audience.expression);
    announce(`The segment ${quoteNames([name])} is saved.`);
    onClose();
  }

  return (
    <Dialog
      title="Save as segment"
      busy={write.busy}
      submit={existing ? "Replace" : "Save"}
      onSubmit={name ? () => write.run(save) : undefined}
      onClose={onClose}
    >
      <AudienceText audience={{ ...audience, search: "" }} />
      {audience.search.trim() && (
        <Notice tone="warning" title="The search is not saved.">
          A segment holds only tags, so it may have more customers than you see now.
        </Notice>
      )}
      <Field
        label="Name"
        value={text}
        readOnly={write.busy}
        hint="A segment stays live: customers join and leave it as their tags change."
        onChange={(typed) => {
          setText(typed);
          setExisting(undefined);
        }}
      />
      {existing && (
        <Notice tone="warning" title={`${quoteNames([existing.name])} exists already.`}>
          Replacing it drops its filter, <code>{existing.expression}</code>
        </Notice>
      )}
      <Failure error={write.error} />
    </Dialog>
  );
}
