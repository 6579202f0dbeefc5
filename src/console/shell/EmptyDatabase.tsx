import { Icon } from "../ui/Icon.tsx";
import type { OpenDialog } from "./Dialogs.tsx";

export function EmptyDatabase({ onOpen }: { onOpen(dialog: OpenDialog): void }) {
  return (
    <section className="card welcome centered">
      <Icon name="upload" />
      <h2>No customers yet</h2>
      <p>
        Drop a CSV or Excel file on this page. An export from Mailchimp, HubSpot or Shopify works as
        it is, and you see a preview first.
      </p>
      <div className="buttons">
        <button type="button" onClick={() => onOpen({ kind: "new customer" })}>
          New customer
        </button>
        <button type="button" className="primary" onClick={() => onOpen({ kind: "import" })}>
          Import a file
        </button>
      </div>
      <p className="note">
        To look round with sample customers, run <code>tagsieve serve --demo</code>
      </p>
    </section>
  );
}
