/** A few numbers side by side, each under its label. */
export function Figures({ of }: { of: Record<string, string> }) {
  return (
    <dl className="figures">
      {Object.entries(of).map(([label, figure]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{figure}</dd>
        </div>
      ))}
    </dl>
  );
}
