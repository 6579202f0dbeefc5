import { useState } from "react";
import { typingDelayMs, useQuery } from "../api/use-remote.ts";
import { Checkbox } from "../ui/Choices.tsx";
import { CursorPager, useCursorPages } from "../ui/cursor-pages.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { Field } from "../ui/Field.tsx";
import { counted, quoteNames } from "../ui/format.ts";
import { Failure } from "../ui/Notice.tsx";
import { tagListQuery } from "./operations.ts";
import { RenameDialog } from "./RenameDialog.tsx";

interface Props {
  onRenamed(from: string[], to: string): void;
  onClose(): void;
}

export function TagsDialog({ onRenamed, onClose }: Props) {
  const [search, setSearch] = useState("");
  const [ticked, setTicked] = useState<string[]>([]);
  const [renaming, setRenaming] = useState<string[]>();
  const [outcome, setOutcome] = useState("");
  const pages = useCursorPages();
  const list = useQuery(
    tagListQuery,
    { search, after: pages.after },
    { delayMs: search ? typingDelayMs : 0 },
  );
  const tags = list.shown?.tags.nodes;

  function finish(from: string[], to: string) {
    setOutcome(`${quoteNames(from)} ${from.length > 1 ? "are" : "is"} now ${quoteNames([to])}.`);
    setTicked(ticked.filter((name) => !from.includes(name)));
    setRenaming(undefined);
    onRenamed(from, to);
  }

  return (
    <>
      <Dialog
        title="Tags"
        submit={ticked.length > 1 ? `Merge ${ticked.length} tags…` : "Merge…"}
        onSubmit={ticked.length > 1 ? () => setRenaming(ticked) : undefined}
        aside={<CursorPager pages={pages} pageInfo={list.data?.tags.pageInfo} />}
        dismiss="Done"
        onClose={onClose}
      >
        <Field
          label="Find a tag"
          type="search"
          value={search}
          onChange={(text) => {
            setSearch(text);
            pages.setTrail([]);
          }}
        />
        <Failure error={list.error} onRetry={list.reload} />
        {!tags?.length && !list.error && (
          <p className="blank">{tags ? "No tags found." : "Loading…"}</p>
        )}
        <ul className="rows" key={pages.after}>
          {tags?.map(({ name, customerCount }) => (
            <li key={name}>
              <Checkbox
                checked={ticked.includes(name)}
                onChange={(on) =>
                  setTicked(on ? [...ticked, name] : ticked.filter((held) => held !== name))
                }
              >
                {name}
              </Checkbox>
              <span className="note">{counted(customerCount, "customer")}</span>
              <button
                type="button"
                className="quiet"
                aria-label={`Rename ${name}`}
                onClick={() => setRenaming([name])}
              >
                Rename
              </button>
            </li>
          ))}
        </ul>
        <p className="note" role="status">
          {ticked.length > 0
            ? `Ticked: ${quoteNames(ticked)}`
            : outcome || "Tick two or more tags to merge them."}
        </p>
      </Dialog>
      {renaming && (
        <RenameDialog
          names={renaming}
          onDone={(to) => finish(renaming, to)}
          onClose={() => setRenaming(undefined)}
        />
      )}
    </>
  );
}
