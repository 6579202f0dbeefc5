import type { ReactNode } from "react";
import { useWrite } from "../api/use-write.ts";
import { Dialog } from "./Dialog.tsx";
import { Failure } from "./Notice.tsx";

interface Props {
  title: string;
  onDelete(): Promise<void>;
  onClose(): void;
  /** What will be lost. */
  children: ReactNode;
}

export function DeleteDialog({ title, onDelete, onClose, children }: Props) {
  const write = useWrite();
  return (
    <Dialog
      title={title}
      busy={write.busy}
      submit="Delete"
      danger
      onSubmit={() => write.run(() => onDelete().then(onClose))}
      onClose={onClose}
    >
      <p>{children}</p>
      <Failure error={write.error} />
    </Dialog>
  );
}
