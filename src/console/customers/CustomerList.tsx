import type { Remote } from "../api/use-remote.ts";
import type { Picks } from "../audience/picks.ts";
import type { ChangeView } from "../audience/use-view.ts";
import type { View } from "../audience/view.ts";
import type { MatchesQuery } from "../generated/graphql.ts";
import { Choices } from "../ui/Choices.tsx";
import { formatNumber } from "../ui/format.ts";
import { CustomerTable } from "./CustomerTable.tsx";
import { Pager } from "./Pager.tsx";

interface Props {
  matches: Remote<MatchesQuery>;
  picks: Picks;
  view: View;
  onChange: ChangeView;
  onEdit(id: string): void;
}

export function CustomerList({
  matches: { shown, loading },
  picks,
  view,
  onChange,
  onEdit,
}: Props) {
  const customers = shown?.customers;
  const trashed = shown?.trashed.totalCount;

  return (
    <section className="card customers" aria-label="Customers" aria-busy={loading}>
      <div className="card-head">
        <Choices
          label="Show"
          options={[
            [false, "Customers"],
            [true, trashed ? `Trash (${formatNumber(trashed)})` : "Trash"],
          ]}
          value={view.trash}
          onChange={(trash) => onChange({ trash })}
        />
        {customers?.page && customers.totalCount > 0 && (
          <Pager
            shown={customers.page}
            wanted={view.page}
            totalCount={customers.totalCount}
            onChange={(page) => onChange({ page })}
          />
        )}
      </div>
      {customers?.nodes.length ? (
        <CustomerTable
          customers={customers.nodes}
          picks={picks}
          view={view}
          onChange={onChange}
          onEdit={onEdit}
        />
      ) : (
        <p className="blank">{whyBlank(shown, view)}</p>
      )}
    </section>
  );
}

function whyBlank(shown: MatchesQuery | undefined, { trash }: View): string {
  if (!shown) return "Loading customers…";
  if (shown.customers.totalCount > 0) return "The matches end before this page.";
  if (trash && shown.trashed.totalCount === 0) return "The trash is empty.";
  return `Nobody ${trash ? "in the trash " : ""}matches. Try taking a condition away.`;
}
