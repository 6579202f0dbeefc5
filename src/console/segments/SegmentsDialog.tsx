import { useState } from "react";
import { useQuery } from "../api/use-remote.ts";
import { useWrite } from "../api/use-write.ts";
import { CursorPager, useCursorPages } from "../ui/cursor-pages.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { counted, quoteNames } from "../ui/format.ts";
import { Failure } from "../ui/Notice.tsx";
import { deleteSegment, segmentListQuery } from "./operations.ts";

interface Props {
  onOpen(expression: string): void;
  onClose(): void;
}

export function SegmentsDialog({ onOpen, onClose }: Props) {
  const pages = useCursorPages();
  const list = useQuery(segmentListQuery, { after: pages.after });
  const [deleting, setDeleting] = useState<string>();
  const segments = list.shown?.segments.nodes;
  const blank = pages.after
    ? "No more segments."
    : "No segments yet. Pick some tags, then choose “Save as segment”.";

  return (
    <>
      <Dialog title="Segments" onClose={onClose}>
        <Failure error={list.error} onRetry={list.reload} />
        {!segments?.length && !list.error && (
          <p className="blank">{segments ? blank : "Loading…"}</p>
        )}
        <ul className="rows" key={pages.after}>
          {segments?.map(({ name, expression, customerCount }) => (
            <li key={name}>
              <div>
                <button type="button" className="link" onClick={() => onOpen(expression)}>
                  {name}
                </button>
                <code className="note" title={expression}>
                  {expression}
                </code>
              </div>
              <span className="note">{counted(customerCount, "customer")}</span>
              <button
                type="button"
                className="quiet"
                aria-label={`Delete ${name}`}
                onClick={() => setDeleting(name)}
              >
                Delete
              </button>
            </li>
          ))}
        </ul>
        <CursorPager pages={pages} pageInfo={list.data?.segments.pageInfo} />
      </Dialog>
      {deleting && <DeleteDialog name={deleting} onClose={() => setDeleting(undefined)} />}
    </>
  );
}

function DeleteDialog({ name, onClose }: { name: string; onClose(): void }) {
  const write = useWrite();
  return (
    <Dialog
      title="Delete segment"
      busy={write.busy}
      submit="Delete"
      onSubmit={() => write.run(() => deleteSegment(name).then(onClose))}
      onClose={onClose}
    >
      <p>The segment {quoteNames([name])} will be gone. Its customers and their tags stay.</p>
      <Failure error={write.error} />
    </Dialog>
  );
}
