import { lastReachablePage } from "../audience/view.ts";
import type { Page } from "../generated/graphql.ts";
import { formatNumber } from "../ui/format.ts";

interface Props {
  shown: Page;
  /** Ahead of `shown` while a page loads, so that two quick clicks go two pages. */
  wanted: number;
  totalCount: number;
  onChange(page: number): void;
}

export function Pager({
  shown: { number, size, totalPages },
  wanted,
  totalCount,
  onChange,
}: Props) {
  const last = Math.min(totalPages, lastReachablePage);
  const [from, to] = [(number - 1) * size + 1, Math.min(number * size, totalCount)];

  // Not `disabled`, which would drop the keyboard's focus on reaching either end.
  const step = (label: string, page: number) => {
    const possible = page >= 1 && page <= last;
    return (
      <button type="button" aria-disabled={!possible} onClick={() => possible && onChange(page)}>
        {label}
      </button>
    );
  };

  return (
    <nav className="buttons" aria-label="Pages">
      <span className="note">
        {from <= to && `${formatNumber(from)}–${formatNumber(to)} of ${formatNumber(totalCount)}`}
        {number === last && last < totalPages && ". Export to get the rest."}
      </span>
      {step("Previous", Math.min(wanted - 1, last))}
      {step("Next", wanted + 1)}
    </nav>
  );
}
