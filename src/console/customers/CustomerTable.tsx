import type { ChangeView } from "../audience/use-view.ts";
import type { SortName, View } from "../audience/view.ts";
import type { MatchesQuery } from "../generated/graphql.ts";
import { formatDay } from "../ui/format.ts";
import { Icon } from "../ui/Icon.tsx";
import { customerName } from "./customer-name.ts";

type Row = MatchesQuery["customers"]["nodes"][number];

interface Props {
  customers: Row[];
  view: View;
  onChange: ChangeView;
  onEdit(id: string): void;
}

const mostChips = 5;

export function CustomerTable({ customers, view, onChange, onEdit }: Props) {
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
    <table>
      <thead>
        <tr>
          {header("last_name", "Name")}
          {header("email", "E-mail")}
          <th scope="col" className="tags">
            Tags
          </th>
          {header("created_at", "Created")}
          {header("updated_at", "Updated")}
        </tr>
      </thead>
      <tbody>
        {customers.map((customer) => (
          <CustomerRow key={customer.id} customer={customer} onEdit={() => onEdit(customer.id)} />
        ))}
      </tbody>
    </table>
  );
}

function CustomerRow({ customer, onEdit }: { customer: Row; onEdit(): void }) {
  const name = customerName(customer);
  const tags = customer.tags.map((tag) => tag.name);
  const hidden = tags.slice(mostChips);
  return (
    <tr>
      <th scope="row">
        <button type="button" className="link" title={name} onClick={onEdit}>
          <bdi>{name}</bdi>
        </button>
        {customer.company !== name && <bdi className="note">{customer.company}</bdi>}
      </th>
      <td className="email" title={customer.email ?? undefined}>
        {customer.email}
      </td>
      <td className="tags">
        <div className="chips">
          {tags.slice(0, mostChips).map((tag) => (
            <span key={tag} className="chip">
              <bdi>{tag}</bdi>
            </span>
          ))}
          {hidden.length > 0 && (
            <span className="note" title={hidden.join(", ")}>
              +{hidden.length}
            </span>
          )}
        </div>
      </td>
      <td className="created_at">{formatDay(customer.createdAt)}</td>
      <td className="updated_at">{formatDay(customer.updatedAt)}</td>
    </tr>
  );
}
