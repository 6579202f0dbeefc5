import { formatShare } from "../ui/format.ts";

interface Props {
  /** How much of the file has gone, from 0 to 1. */
  sent: number;
  /** What the server does once it has the whole file, for which it gives no measure. */
  after: string;
}

export function Progress({ sent, after }: Props) {
  const uploading = sent < 1;
  return (
    <label className="progress note">
      {uploading ? `Uploading: ${formatShare(Math.floor(100 * sent), 100)}` : after}
      <progress key={String(uploading)} value={uploading ? sent : undefined} />
    </label>
  );
}
