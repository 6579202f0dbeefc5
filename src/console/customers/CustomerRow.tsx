import type { Picks } from "../audience/picks.ts";
import type { MatchesQuery } from "../generated/graphql.ts";
import { hasName } from "../tags/names.ts";
import { formatDay } from "../ui/format.ts";
import { customerName } from "./customer-name.ts";

export type Row = MatchesQuery["customers"]["nodes"][number];

interface Props {
  customer: Row;
  picks: Picks;
  onEdit(): void;
}

export function CustomerRow({ customer, picks, onEdit }: Props) {
  const name = customerName(customer);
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
        <Chips names={customer.tags.map((tag) => tag.name)} picks={picks} />
      </td>
      <td className="created_at">{formatDay(customer.createdAt)}</td>
      <td className="updated_at">{formatDay(customer.updatedAt)}</td>
    </tr>
  );
}

const mostChips = 5;

/** The tags that made the customer match come first, in their picker's colour. */
function Chips({ names, picks }: { names: string[]; picks: Picks }) {
  const toned = names.map((name) => ({
    name,
    tone: hasName(picks.all, name) ? "all" : hasName(picks.any, name) ? "any" : "",
  }));
  const chips = ["all", "any", ""].flatMap((tone) => toned.filter((chip) => chip.tone === tone));
  const hidden = chips.slice(mostChips).map(({ name }) => name);
  return (
    <div className="chips">
      {chips.slice(0, mostChips).map(({ name, tone }) => (
        <span key={name} className={`chip ${tone}`}>
          <bdi>{name}</bdi>
        </span>
      ))}
      {hidden.length > 0 && (
        <span className="note" title={hidden.join(", ")}>
          +{hidden.length}
        </span>
      )}
    </div>
  );
}
