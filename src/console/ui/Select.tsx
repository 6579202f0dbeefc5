import { type ReactNode, useId } from "react";

interface Props {
  label: string;
  value: string;
  onChange(value: string): void;
  children: ReactNode;
}

export function Select({ label, value, onChange, children }: Props) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => onChange(event.target.value)}>
        {children}
      </select>
    </div>
  );
}

/** Options from their values, each alone or with its label. */
export function Options({ of }: { of: readonly (string | readonly [string, string])[] }) {
  return of.map((option) => {
    const [value, label] = typeof option === "string" ? [option, option] : option;
    return (
      <option key={value} value={value}>
        {label}
      </option>
    );
  });
}
