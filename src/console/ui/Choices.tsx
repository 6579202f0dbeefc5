import { type ReactNode, useId } from "react";

interface ChoicesProps<Value> {
  label: string;
  options: readonly (readonly [NoInfer<Value>, string])[];
  value: Value;
  onChange(value: NoInfer<Value>): void;
}

/** Radio buttons, drawn as one strip. */
export function Choices<Value>({ label, options, value, onChange }: ChoicesProps<Value>) {
  const name = useId();
  return (
    <div className="choices" role="radiogroup" aria-label={label}>
      {options.map(([option, text]) => (
        <label key={String(option)}>
          <input
            type="radio"
            name={name}
            checked={option === value}
            onChange={() => onChange(option)}
          />
          {text}
        </label>
      ))}
    </div>
  );
}

interface CheckboxProps {
  checked: boolean;
  disabled?: boolean;
  onChange(checked: boolean): void;
  children: ReactNode;
}

export function Checkbox({ checked, disabled, onChange, children }: CheckboxProps) {
  return (
    <label className="checkbox">
      <input
        type="checkbox"
        checked={checked}
        disabled={disabled}
        onChange={(event) => onChange(event.target.checked)}
      />
      <span>{children}</span>
    </label>
  );
}

interface TicksProps {
  label: string;
  options: readonly string[];
  ticked: readonly string[];
  most?: number;
  onChange(ticked: string[]): void;
}

/** Some of a list of names. */
export function Ticks({ label, options, ticked, most = Infinity, onChange }: TicksProps) {
  return (
    <fieldset>
      <legend>{label}</legend>
      <div className="ticks">
        {options.map((name) => (
          <Checkbox
            key={name}
            checked={ticked.includes(name)}
            disabled={ticked.length >= most && !ticked.includes(name)}
            onChange={(on) =>
              onChange(on ? [...ticked, name] : ticked.filter((held) => held !== name))
            }
          >
            {name}
          </Checkbox>
        ))}
      </div>
    </fieldset>
  );
}
