import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A private file with no name, so that not even a killed process leaves customers on the disk. */
export async function scratchFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `tagsieve-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  await unlink(path);
  return file;
}
