import { TagPicker } from "../tags/TagPicker.tsx";
import { Field } from "../ui/Field.tsx";
import { AttributeFields } from "./AttributeFields.tsx";
import { type EditingProps, editedTags, textFields, withTags } from "./edits.ts";

export function CustomerFields({ customer, edits, onChange }: EditingProps) {
  return (
    <fieldset className="form-grid" disabled={Boolean(customer.trashedAt)}>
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
      <AttributeFields customer={customer} edits={edits} onChange={onChange} />
    </fieldset>
  );
}
