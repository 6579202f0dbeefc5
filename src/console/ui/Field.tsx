import { type ComponentProps, type ReactNode, useId } from "react";

interface Props extends Omit<ComponentProps<"input">, "onChange"> {
  label: ReactNode;
  value: string;
  onChange(value: string): void;
  hint?: ReactNode;
  /** Takes the hint's place, and marks the field as invalid. */
  problem?: string | undefined;
}

export function Field({ label, onChange, hint, problem, ...input }: Props) {
  const id = useId();
  const note = problem ?? hint;
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input
        id={id}
        autoComplete="off"
        autoCapitalize="off"
        spellCheck={false}
        aria-invalid={problem ? true : undefined}
        aria-describedby={note ? `${id}-note` : undefined}
        onChange={(event) => onChange(event.target.value)}
        {...input}
      />
      {note && (
        <p id={`${id}-note`} className={problem ? "note problem" : "note"}>
          {note}
        </p>
      )}
    </div>
  );
}
