import { useMemo, useState } from "react";
import { reloadAll, useQuery } from "../api/use-remote.ts";
import { CustomerList } from "../customers/CustomerList.tsx";
import type { OpenDialog } from "../shell/Dialogs.tsx";
import { EmptyDatabase } from "../shell/EmptyDatabase.tsx";
import { quoteNames } from "../ui/format.ts";
import { Failure, Notice } from "../ui/Notice.tsx";
import { Actions } from "./Actions.tsx";
import { Count } from "./Count.tsx";
import { Filters } from "./Filters.tsx";
import { noPicks, readPicks, writePicks } from "./picks.ts";
import { criteriaOf, matchesQuery, matchesVariables, tagCountsQuery } from "./queries.ts";
import { TagChart } from "./TagChart.tsx";
import type { ChangeView } from "./use-view.ts";
import type { View } from "./view.ts";

interface Props {
  view: View;
  delayMs: number;
  onChange: ChangeView;
  onOpen(dialog: OpenDialog): void;
}

export function Workspace({ view, delayMs, onChange, onOpen }: Props) {
  const reading = useMemo(() => readPicks(view), [view]);
  // Half-typed text leaves the picks as they were, but shut: using one would overwrite the text.
  const [picks, setPicks] = useState(reading.picks ?? noPicks);
  if (reading.picks && reading.picks !== picks) setPicks(reading.picks);
  const readable = reading.picks !== undefined;
  const matches = useQuery(matchesQuery, readable ? matchesVariables(view) : null, { delayMs });
  const counts = useQuery(tagCountsQuery, readable ? criteriaOf(view) : null, { delayMs });

  const { shown, error } = matches;
  if (!error && shown?.everyone.totalCount === 0 && shown.trashed.totalCount === 0) {
    return <EmptyDatabase onImport={() => onOpen({ kind: "import" })} />;
  }
  const usable = readable && !error;
  const unknownTags = (usable && shown?.customers.unknownTags) || [];

  return (
    <>
      <Filters
        view={view}
        picks={picks}
        problem={reading.problem}
        unknownTags={unknownTags}
        onChange={onChange}
      />
      <Failure error={error} onRetry={reloadAll} />
      {unknownTags.length > 0 && (
        <Notice tone="warning" title={`There is no tag ${quoteNames(unknownTags)}.`}>
          Check the spelling: nobody has an unknown tag, so excluding one excludes nobody.
        </Notice>
      )}
      <section className="summary" aria-label="Audience">
        <Count matches={matches} trash={view.trash} />
        <Actions view={view} usable={usable} onOpen={onOpen} />
      </section>
      <div className="results" inert={!usable} hidden={!usable && !shown}>
        <TagChart
          counts={error ? { ...counts, error: undefined } : counts}
          picks={picks}
          onChange={(chosen) => onChange(writePicks(chosen))}
        />
        <CustomerList
          matches={matches}
          picks={picks}
          view={view}
          onChange={onChange}
          onEdit={(id) => onOpen({ kind: "customer", id })}
        />
      </div>
    </>
  );
}
