import { useState } from "react";
import { Field } from "../ui/Field.tsx";
import { Options, Select } from "../ui/Select.tsx";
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
    const sameColumns = ["decimal_mark", "date_order", "tag_separator"].includes(name);
    onChange({
      reading: { ...choices.reading, [name]: value },
      columns: sameColumns ? choices.columns : noChoices.columns,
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
        {readingOptions.map(([name, label, offer]) => {
          const value = choices.reading[name] ?? "";
          const control = { label, value, onChange: (text: string) => change(name, text) };
          return typeof offer === "string" ? (
            <Field key={name} {...control} placeholder={offer} />
          ) : (
            <Select key={name} {...control}>
              <Options of={offer} />
            </Select>
          );
        })}
      </div>
    </details>
  );
}
