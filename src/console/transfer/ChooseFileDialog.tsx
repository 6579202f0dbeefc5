import { Dialog } from "../ui/Dialog.tsx";
import { Icon } from "../ui/Icon.tsx";

export function ChooseFileDialog({
  onChoose,
  onClose,
}: {
  onChoose(file: File): void;
  onClose(): void;
}) {
  return (
    <Dialog title="Import customers" onClose={onClose}>
      <label className="dropzone">
        <Icon name="upload" />
        <strong>Choose a file, or drop one here</strong>
        <span className="note">CSV, Excel (.xlsx), JSON or vCard, zipped or not</span>
        <input
          type="file"
          onChange={({ target }) => target.files?.[0] && onChoose(target.files[0])}
        />
      </label>
      <p className="note">You see how the columns were read before anything changes.</p>
    </Dialog>
  );
}
