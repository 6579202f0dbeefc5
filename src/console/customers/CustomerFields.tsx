import { useEffect, useRef } from "react";
import { TagPicker } from "../tags/TagPicker.tsx";
import { Field } from "../ui/Field.tsx";
import {
  attributeText,
  type CustomerDetails,
  type Edits,
  editedTags,
  textFields,
  withTags,
} from "./edits.ts";

interface Props {
  customer: CustomerDetails;
  edits: Edits;
  onChange(edits: Edits): void;
}

export function CustomerFields({ customer, edits, onChange }: Props) {
  const fieldset = useRef<HTMLFieldSetElement>(null);
  // The dialog opened before there was a field to focus.
  useEffect(() => fieldset.current?.querySelector("input")?.focus(), []);
  const attributes = Object.entries(customer.attributes);

  return (
    <fieldset ref={fieldset} className="form-grid" disabled={Boolean(customer.trashedAt)}>
      {textFields.map(([field, label]) => (
        <Field
          key={field}
          label={label}
          value={edits.fields[field] ?? customer[field] ?? ""}
          onChange={(text) => onChange({ ...edits, fields: { ...edits.fields, [field]: text } })}
        />
      ))}
      <TagPicker
        label="Tags"
        creates
        names={editedTags(customer, edits)}
        onChange={(names) => onChange(withTags(customer, edits, names))}
      />
      {attributes.length > 0 && <h3>Attributes</h3>}
      {attributes.map(([name, value]) => (
        <Field
          key={name}
          label={name}
          value={edits.attributes.get(name) ?? attributeText(value)}
          onChange={(text) =>
            onChange({ ...edits, attributes: new Map(edits.attributes).set(name, text) })
          }
        />
      ))}
    </fieldset>
  );
}
