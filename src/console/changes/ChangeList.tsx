import { useCatalogue } from "../api/catalogue.ts";
import { useQuery } from "../api/use-remote.ts";
import { useWrite } from "../api/use-write.ts";
import type { ChangeListQuery } from "../generated/graphql.ts";
import { CursorPager, useCursorPages } from "../ui/cursor-pages.tsx";
import { formatTime } from "../ui/dates.ts";
import { formatNumber, quoteNames } from "../ui/format.ts";
import { Failure } from "../ui/Notice.tsx";
import { RowAction, Rows } from "../ui/Rows.tsx";
import { changeListQuery, undoTagging } from "./operations.ts";

type Change = ChangeListQuery["tagChanges"]["nodes"][number];

export function ChangeList() {
  const { timeZone } = useCatalogue();
  const pages = useCursorPages();
  const list = useQuery(changeListQuery, { after: pages.after });
  const write = useWrite();
  return (
    <div className="stack" aria-busy={write.busy}>
      <Rows
        key={pages.after}
        source={list}
        blank="Tags that you add or remove in bulk are listed here."
      >
        {list.shown?.tagChanges.nodes.map((change) => (
          <li key={change.id}>
            <div>
              <strong>{titleOf(change)}</strong>
              <p className="note">{formatTime(change.occurredAt, timeZone)}</p>
            </div>
            <span className="note">{effectOf(change)}</span>
            {change.undone ? (
              <span className="badge">Undone</span>
            ) : (
              <RowAction
                verb={change.undoes ? "Redo" : "Undo"}
                of={titleOf(change)}
                onClick={() => write.run(() => undoTagging(change.id))}
              />
            )}
          </li>
        ))}
      </Rows>
      <Failure error={write.error} />
      <CursorPager pages={pages} pageInfo={list.data?.tagChanges.pageInfo} />
      <p className="note">Undoing takes back just what the change did, and keeps later changes.</p>
    </div>
  );
}

function titleOf({ add, remove, undoes }: Change): string {
  if (undoes) return `Undid a change to ${quoteNames([...new Set([...add, ...remove])]) || "tags"}`;
  const [added, removed] = [quoteNames(add), quoteNames(remove)];
  if (added && removed) return `Added ${added} and removed ${removed}`;
  if (added) return `Added ${added}`;
  return removed ? `Removed ${removed}` : "Changed tags that are gone";
}

/** The counts of a change or of a job's result, without those that are zero. */
export function effectOf(counts: Record<string, unknown>): string {
  const effects = ["added", "removed", "refreshed", "converted", "unreadable"].flatMap((effect) => {
    const count = counts[effect];
    return typeof count === "number" && count > 0 ? `${formatNumber(count)} ${effect}` : [];
  });
  return effects.join(", ") || "Nothing to change";
}
