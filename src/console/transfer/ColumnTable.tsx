import { type ColumnField, type ColumnReport, columnFields } from "../../transfer/report.ts";

const labels: Record<ColumnReport["field"], string> = {
  id: "tagsieve id",
  email: "E-mail",
  external_id: "External id",
  first_name: "First name",
  last_name: "Last name",
  name: "Full name",
  company: "Company",
  phone: "Phone",
  tags: "Tags",
  tag: "A tag, where ticked",
  remove_tags: "Tags to take away",
  created_at: "Created",
  updated_at: "Updated",
  attributes: "Attributes, as JSON",
  attribute: "An attribute",
  ignore: "Leave out",
};

interface Props {
  columns: ColumnReport[];
  chosen: ReadonlyMap<string, ColumnField>;
  onChange(chosen: ReadonlyMap<string, ColumnField>): void;
}

export function ColumnTable({ columns, chosen, onChange }: Props) {
  return (
    <div className="columns">
      <table>
        <thead>
          <tr>
            <th scope="col">Column</th>
            <th scope="col">Read as</th>
          </tr>
        </thead>
        <tbody>
          {columns.map(({ name, field, detail }, position) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: two columns may have one name
            <tr key={position}>
              <th scope="row">
                <bdi>{name}</bdi>
                {detail && <span className="note">{detail}</span>}
              </th>
              <td>
                <select
                  aria-label={`Read ${name} as`}
                  value={chosen.get(name) ?? field}
                  onChange={(event) =>
                    onChange(new Map(chosen).set(name, event.target.value as ColumnField))
                  }
                >
                  {field === "id" && (
                    <option value="id" disabled>
                      {labels.id}
                    </option>
                  )}
                  {columnFields.map((option) => (
                    <option key={option} value={option}>
                      {labels[option]}
                    </option>
                  ))}
                </select>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
