import { useRef } from "react";
import type { Remote } from "../api/use-remote.ts";
import type { TagCountsQuery } from "../generated/graphql.ts";
import { hasName, withoutNames } from "../tags/names.ts";
import { Bar } from "../ui/Bar.tsx";
import { formatNumber, formatShare } from "../ui/format.ts";
import { Icon } from "../ui/Icon.tsx";
import { Failure } from "../ui/Notice.tsx";
import { type Picks, withPicker } from "./picks.ts";

interface Props {
  counts: Remote<TagCountsQuery>;
  picks: Picks;
  onChange(picks: Picks): void;
}

export function TagChart({ counts, picks, onChange }: Props) {
  const heading = useRef<HTMLHeadingElement>(null);
  const result = counts.error ? undefined : counts.shown?.customers;

  function toggle(picker: "all" | "none", name: string) {
    const held = picks[picker];
    const names = hasName(held, name) ? withoutNames(held, [name]) : [...held, name];
    onChange(withPicker(picks, picker, names));
  }

  return (
    <section className="card chart" aria-labelledby="chart-title" aria-busy={counts.loading}>
      <h2 id="chart-title" ref={heading} tabIndex={-1}>
        Their commonest tags
      </h2>
      <p className="note">Click a tag to require it, or its minus to exclude it.</p>
      <Failure error={counts.error} onRetry={counts.reload} />
      {!result && counts.loading && <p className="blank">Counting tags…</p>}
      {result?.tagCounts.length === 0 && <p className="blank">No tags to show.</p>}
      <ul>
        {result?.tagCounts.map(({ tag: { name }, count }) => (
          <li key={name}>
            <button
              type="button"
              className="chart-row"
              title={`${name}: ${formatShare(count, result.totalCount)} of the matches`}
              aria-label={`Require ${name}, ${formatNumber(count)}`}
              aria-pressed={hasName(picks.all, name)}
              onClick={() => toggle("all", name)}
            >
              <bdi>{name}</bdi>
              <span>{formatNumber(count)}</span>
              <Bar part={count} total={result.totalCount} />
            </button>
            <button
              type="button"
              className="quiet exclude"
              title={`Exclude ${name}`}
              aria-label={`Exclude ${name}`}
              onClick={() => {
                toggle("none", name);
                // This row is about to go, and would take the focus with it.
                heading.current?.focus({ preventScroll: true });
              }}
            >
              <Icon name="minus" />
            </button>
          </li>
        ))}
      </ul>
    </section>
  );
}
