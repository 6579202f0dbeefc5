import type { Picks } from "../audience/picks.ts";
import type { ChangeView } from "../audience/use-view.ts";
import type { SortName, View } from "../audience/view.ts";
import { Icon } from "../ui/Icon.tsx";
import { type Column, CustomerRow, type Row } from "./CustomerRow.tsx";

interface Props {
  customers: Row[];
  columns: Column[];
  picks: Picks;
  view: View;
  onChange: ChangeView;
  onEdit(id: string): void;
}

export function CustomerTable({ customers, columns, picks, view, onChange, onEdit }: Props) {
  function header(sort: SortName, label: string) {
    const sorted = view.sort === sort;
    const ascending = view.direction === "ASC";
    // Names start from A, and dates from the newest.
    const direction = (sorted ? ascending : sort.endsWith("_at")) ? "DESC" : "ASC";
    return (
      <th
        scope="col"
        className={sort}
        aria-sort={sorted ? (ascending ? "ascending" : "descending") : undefined}
      >
        <button type="button" className="link" onClick={() => onChange({ sort, direction })}>
          {label}
          {sorted && <Icon name={ascending ? "up" : "down"} />}
        </button>
      </th>
    );
  }

  return (
    <div className="scroller">
      <table
        className={columns.length > 0 ? "with-attributes" : undefined}
        style={{ minWidth: `${columns.length > 0 ? 41 + 7 * columns.length : 0}rem` }}
      >
        <thead>
          <tr>
            {header("last_name", "Name")}
            {header("email", "E-mail")}
            {columns.map(({ name, type }) => (
              <th key={name} scope="col" className={`attribute ${type}`} title={name}>
                {name}
              </th>
            ))}
            <th scope="col" className="tags">
              Tags
            </th>
            {header("created_at", "Created")}
            {header("updated_at", "Updated")}
          </tr>
        </thead>
        <tbody>
          {customers.map((customer) => (
            <CustomerRow
              key={customer.id}
              customer={customer}
              columns={columns}
              picks={picks}
              onEdit={() => onEdit(customer.id)}
            />
          ))}
        </tbody>
      </table>
    </div>
  );
}
