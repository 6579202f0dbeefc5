import { useState } from "react";

/** A place in a list that is paged by cursor. */
export function useCursorPages() {
  const [trail, setTrail] = useState<string[]>([]);
  return { after: trail.at(-1), trail, setTrail };
}

interface Props {
  pages: ReturnType<typeof useCursorPages>;
  /** Absent while the page is loading. */
  pageInfo: { hasNextPage: boolean; endCursor?: string | null } | undefined;
}

export function CursorPager({ pages: { trail, setTrail }, pageInfo }: Props) {
  const next = pageInfo?.hasNextPage ? pageInfo.endCursor : null;
  if (trail.length === 0 && !next) return null;
  return (
    <div className="buttons">
      <button type="button" disabled={!trail.length} onClick={() => setTrail(trail.slice(0, -1))}>
        Previous
      </button>
      <button type="button" disabled={!next} onClick={() => next && setTrail([...trail, next])}>
        Next
      </button>
    </div>
  );
}
