import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { type FileHandle, open, realpath, rename, stat } from "node:fs/promises";
import { dirname } from "node:path";
import type { Writable } from "node:stream";
import { Refusal } from "../errors.ts";
import { scratchFile } from "../scratch-file.ts";

/**
 * Gives `write` a stream to a private file, which takes the place of `path` only once it is whole
 * and on the disk. So a backup that fails never spoils the one before it.
 */
export async function writeWhole<T>(path: string, write: (to: Writable) => Promise<T>): Promise<T> {
  const existing = await stat(path).catch(() => undefined);
  // A pipe or a device cannot be replaced, and must not be.
  const direct = existing !== undefined && !existing.isFile();
  const target = existing?.isFile() ? await realpath(path) : path;
  const draft = `${target}.${randomBytes(4).toString("hex")}.part`;
  const refuse = refusal("write", path);
  const file = await open(direct ? path : draft, direct ? "w" : "wx", 0o600).catch(refuse);

  const discard = () => rmSync(draft, { force: true });
  process.once("exit", discard);
  const stream = file.createWriteStream({ flush: !direct });
  try {
    const result = await write(stream).catch((error) => {
      // The stream is also torn down by the database's errors, which have no file in them.
      if (["ENOSPC", "EDQUOT", "EFBIG", "EIO"].includes(error.code)) refuse(error);
      throw error;
    });
    if (!direct) await replace(draft, target).catch(refuse);
    return result;
  } finally {
    stream.destroy();
    process.off("exit", discard);
    discard();
  }
}

async function replace(draft: string, target: string): Promise<void> {
  await rename(draft, target);
  if (process.platform === "win32") return;
  const folder = await open(dirname(target));
  await folder.sync().finally(() => folder.close());
}

/** Opens a backup so that it can be read twice. What comes down a pipe is saved to a file first. */
export async function openSeekable(source: string | AsyncIterable<Buffer>): Promise<FileHandle> {
  const refuse = refusal("read", typeof source === "string" ? source : "the input");
  if (typeof source !== "string") return spool(source).catch(refuse);
  const file = await open(source).catch(refuse);
  return (await file.stat()).isFile() ? file : spool(file.createReadStream()).catch(refuse);
}

async function spool(source: AsyncIterable<Buffer>): Promise<FileHandle> {
  const file = await scratchFile();
  try {
    for await (const chunk of source) await file.appendFile(chunk);
    return file;
  } catch (error) {
    await file.close();
    throw error;
  }
}

function refusal(verb: string, name: string) {
  return ({ message }: Error): never => {
    // Node words it as "ENOENT: no such file or directory, open 'path'".
    const cause = /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
    throw new Refusal("INVALID", `Cannot ${verb} ${name}: ${cause}.`);
  };
}
