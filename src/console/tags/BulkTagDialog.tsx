import { useState } from "react";
import { useRemote } from "../api/use-remote.ts";
import { useWrite } from "../api/use-write.ts";
import { AudienceText } from "../audience/AudienceText.tsx";
import { type Audience, isEveryone } from "../audience/view.ts";
import type { TagCustomersInput } from "../generated/graphql.ts";
import { Checkbox, Choices } from "../ui/Choices.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { counted, quoteNames } from "../ui/format.ts";
import { Failure, Notice } from "../ui/Notice.tsx";
import { announce } from "../ui/Toast.tsx";
import { tagCustomers } from "./operations.ts";
import { TagPicker } from "./TagPicker.tsx";

const words = {
  add: { verb: "Add", done: "added", to: "to" },
  remove: { verb: "Remove", done: "removed", to: "from" },
} as const;

export function BulkTagDialog({ audience, onClose }: { audience: Audience; onClose(): void }) {
  const [mode, setMode] = useState<"add" | "remove">("add");
  const [names, setNames] = useState<string[]>([]);
  const [everyone, setEveryone] = useState(false);
  const write = useWrite();
  const { verb, done, to } = words[mode];

  // One input serves the dry run and the change, so what is confirmed is what is sent.
  const { expression, search } = audience;
  const selection = everyone ? { everyone } : { filter: { expression }, search };
  const input: TagCustomersInput = { selection, [mode]: names };
  const ready = names.length > 0 && (everyone || !isEveryone(audience));
  const preview = useRemote(ready ? JSON.stringify(input) : null, (signal) =>
    tagCustomers({ ...input, dryRun: true }, signal),
  );
  const counts = preview.data;

  // The API counts taggings, which are customers only when there is one tag.
  const effect = (taggings: number, tense: string) =>
    names.length === 1
      ? `${quoteNames(names)} ${tense}${done} ${to} ${counted(taggings, "customer")}.`
      : `${quoteNames(names)} ${tense}${done} ${counted(taggings, "time")} in all.`;

  const apply = (expectedCount: number) =>
    write.run(async () => {
      const result = await tagCustomers({ ...input, expectedCount }).catch((error) => {
        preview.reload();
        throw error;
      });
      announce(effect(result[done], ""));
      onClose();
    });

  return (
    <Dialog
      title="Add or remove tags"
      busy={write.busy}
      submit={counts ? `${verb} ${to} ${counted(counts.matched, "customer")}` : verb}
      onSubmit={counts?.[done] ? () => apply(counts.matched) : undefined}
      onClose={onClose}
    >
      <AudienceText audience={audience} />
      <Choices
        label="Change"
        options={[
          ["add", "Add"],
          ["remove", "Remove"],
        ]}
        value={mode}
        onChange={setMode}
      />
      <TagPicker
        label={`Tags to ${mode}`}
        names={names}
        creates={mode === "add"}
        onChange={setNames}
      />
      {isEveryone(audience) && (
        <Checkbox checked={everyone} onChange={setEveryone}>
          Yes, change every customer
        </Checkbox>
      )}
      {write.error?.code === "CONFLICT" ? (
        <Notice tone="error" title="Nothing was changed.">
          The audience grew or shrank after it was counted. Check the new count and confirm again.
        </Notice>
      ) : (
        <Failure error={preview.error ? undefined : write.error} />
      )}
      <Failure error={preview.error} onRetry={preview.reload} />
      <p className="outcome" role="status">
        {preview.loading && "Counting…"}
        {counts && (
          <>
            <strong>{counted(counts.matched, "customer")}</strong> selected.{" "}
            {counts[done] ? effect(counts[done], "will be ") : "Nothing would change."}
          </>
        )}
      </p>
    </Dialog>
  );
}
