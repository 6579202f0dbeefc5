import { useState } from "react";
import { Field } from "../ui/Field.tsx";
import { type ImportChoices, noChoices, readingOptions } from "./import-choices.ts";

interface Props {
  choices: ImportChoices;
  /** The file could not be read as it is, so the options unfold by themselves. */
  failed: boolean;
  onChange(change: Partial<ImportChoices>): void;
}

export function ReadingOptions({ choices, failed, onChange }: Props) {
  const [open, setOpen] = useState(false);

  function change(name: keyof ImportChoices["reading"], value: string) {
    // The others can change the columns, and a choice for a column that is gone is refused.
    const sameColumns = name === "tag_separator" || name === "date_order";
    onChange({
      reading: { ...choices.reading, [name]: value },
      fields: sameColumns ? choices.fields : noChoices.fields,
    });
  }

  return (
    <details open={open || failed} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Was the file misread?</summary>
      <div className="form-grid">
        <Field
          label="Name column"
          placeholder="Its header"
          value={choices.nameColumn}
          onChange={(nameColumn) => onChange({ nameColumn })}
        />
        {readingOptions.map(([name, label, example]) => (
          <Field
            key={name}
            label={label}
            placeholder={example}
            value={choices.reading[name] ?? ""}
            onChange={(value) => change(name, value)}
          />
        ))}
      </div>
    </details>
  );
}
