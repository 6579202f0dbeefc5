/** Decoration: the number always stands beside it. */
export function Bar({ part, total }: { part: number; total: number }) {
  const width = part > 0 ? `max(2px, ${(100 * part) / total}%)` : 0;
  return (
    <span className="bar" aria-hidden="true">
      <span style={{ width }} />
    </span>
  );
}
