import {
  type ColumnField,
  type ColumnReport,
  columnFields,
  type OptOutKind,
} from "../../transfer/report.ts";
import { typeLabels } from "../attributes/labels.ts";
import { Options } from "../ui/Select.tsx";
import type { ColumnChoice } from "./import-choices.ts";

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

const optOutLabels: Record<OptOutKind | "", string> = {
  "": "Not an opt-out",
  subscribed: "No means unsubscribed",
  unsubscribed: "Yes means unsubscribed",
  bounced: "Yes means bounced",
  email_status: "A status, such as “cleaned”",
};

interface Props {
  columns: ColumnReport[];
  chosen: ReadonlyMap<string, ColumnChoice>;
  onChange(chosen: ReadonlyMap<string, ColumnChoice>): void;
}

export function ColumnTable({ columns, chosen, onChange }: Props) {
  return (
    <ul className="columns" aria-label="How the columns were read">
      {columns.map((column, position) => (
        <Column
          // biome-ignore lint/suspicious/noArrayIndexKey: two columns may have one name
          key={position}
          column={column}
          chosen={chosen.get(column.name)}
          onChange={(choice) => onChange(new Map(chosen).set(column.name, choice))}
        />
      ))}
    </ul>
  );
}

interface ColumnProps {
  column: ColumnReport;
  chosen: ColumnChoice | undefined;
  onChange(choice: ColumnChoice): void;
}

function Column({ column, chosen, onChange }: ColumnProps) {
  const { name, detail } = column;
  // A type that was declared before is not the file's to change.
  const standingType = column.declares ? undefined : column.type;
  const { field, type, optOut } = chosen ?? { ...column, type: column.declares && column.type };
  const attribute = { field: "attribute", type, optOut } as const;

  return (
    <li>
      <div>
        <bdi>{name}</bdi>
        {detail && <p className="note">{detail}</p>}
      </div>
      <select
        aria-label={`Read ${name} as`}
        value={field}
        onChange={({ target }) => onChange({ field: target.value as ColumnField })}
      >
        {field === "id" && (
          <option value="id" disabled>
            {labels.id}
          </option>
        )}
        <Options of={columnFields.map((option) => [option, labels[option]])} />
      </select>
      {field === "attribute" && (
        <>
          <select
            aria-label={`Type of ${name}`}
            value={standingType ?? type ?? ""}
            disabled={standingType !== undefined}
            onChange={({ target }) =>
              onChange({ ...attribute, type: (target.value || undefined) as ColumnChoice["type"] })
            }
          >
            <Options of={[["", "As written"], ...Object.entries(typeLabels)]} />
          </select>
          <select
            aria-label={`Opt-out in ${name}`}
            className={optOut ? "marked" : undefined}
            value={optOut ?? ""}
            onChange={({ target }) =>
              onChange({
                ...attribute,
                optOut: (target.value || undefined) as ColumnChoice["optOut"],
              })
            }
          >
            <Options of={Object.entries(optOutLabels)} />
          </select>
        </>
      )}
    </li>
  );
}
