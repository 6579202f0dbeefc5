import { useState } from "react";
import { useQuery } from "../api/use-remote.ts";
import { useWrite } from "../api/use-write.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { formatDay } from "../ui/format.ts";
import { Failure, Notice } from "../ui/Notice.tsx";
import { announce } from "../ui/Toast.tsx";
import { CustomerFields } from "./CustomerFields.tsx";
import { customerName } from "./customer-name.ts";
import { noEdits, updateFor } from "./edits.ts";
import { customerQuery, restoreCustomer, trashCustomer, updateCustomer } from "./operations.ts";

export function CustomerDialog({ id, onClose }: { id: string; onClose(): void }) {
  const details = useQuery(customerQuery, { id });
  const write = useWrite();
  const [edits, setEdits] = useState(noEdits);
  const customer = details.shown?.customer;
  const name = customer ? customerName(customer) : "Customer";
  const update = details.data?.customer && updateFor(details.data.customer, edits);

  const finish = (change: () => Promise<void>) => () =>
    write.run(async () => {
      await change();
      onClose();
    });

  async function restore() {
    await restoreCustomer(id);
    announce(`${name} is restored.`);
  }

  async function trash() {
    await trashCustomer(id);
    announce(`${name} is in the trash.`, restore);
  }

  async function save() {
    if (update) await updateCustomer(update);
    announce("The customer is saved.");
  }

  function loadLatest() {
    write.clearError();
    details.reload();
  }

  return (
    <Dialog
      title={name}
      busy={write.busy}
      submit={customer?.trashedAt ? "Restore" : "Save"}
      onSubmit={customer?.trashedAt ? finish(restore) : update ? finish(save) : undefined}
      onClose={onClose}
      aside={
        customer &&
        !customer.trashedAt && (
          <button type="button" className="danger" onClick={finish(trash)}>
            Move to trash
          </button>
        )
      }
    >
      <Failure error={details.error} onRetry={details.reload} />
      {details.loading && !customer && <p className="blank">Loading…</p>}
      {customer === null && <p className="blank">This customer has been erased.</p>}
      {customer?.trashedAt && (
        <Notice tone="warning" title={`In the trash since ${formatDay(customer.trashedAt)}.`}>
          No audience includes this customer.
        </Notice>
      )}
      {customer && <CustomerFields customer={customer} edits={edits} onChange={setEdits} />}
      {write.error?.code === "CONFLICT" ? (
        <Notice
          tone="error"
          title="Not saved."
          action={{ label: "Load their changes", run: loadLatest }}
        >
          Someone changed this customer after you opened it. Loading their changes keeps yours.
        </Notice>
      ) : (
        <Failure error={write.error} />
      )}
    </Dialog>
  );
}
