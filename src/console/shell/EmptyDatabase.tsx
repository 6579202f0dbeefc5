import { Icon } from "../ui/Icon.tsx";

export function EmptyDatabase({ onImport }: { onImport(): void }) {
  return (
    <section className="card welcome centered">
      <Icon name="upload" />
      <h2>No customers yet</h2>
      <p>
        Drop a CSV or Excel file on this page. An export from Mailchimp, HubSpot or Shopify works as
        it is, and you see a preview first.
      </p>
      <button type="button" className="primary" onClick={onImport}>
        Import a file
      </button>
      <p className="note">
        To look round with sample customers, run <code>tagsieve serve --demo</code>
      </p>
    </section>
  );
}
