import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type pg from "pg";
import { Refusal } from "../../errors.ts";
import { isUnreachable } from "../failures.ts";
import { type Address, addressOf } from "./address.ts";
import { startIfStopped } from "./cluster.ts";
import { type Folder, openFolder } from "./folder.ts";
import { endLease, takeLease } from "./lease.ts";

export { accountFor } from "./account.ts";
export { locateBinaries, runBinary } from "./binaries.ts";

const joinMs = 600_000;

export interface Embedded {
  /** A superuser's connection string. It holds until `release`, even if PostgreSQL is killed. */
  url: string;
  /** Stops PostgreSQL, unless another command is using it. */
  release(): Promise<void>;
}

/** Joins the PostgreSQL of the data folder at `path`, creating and starting it as needed. */
export async function startEmbedded(
  path: string,
  { onCreate }: { onCreate?: (folder: string) => void } = {},
): Promise<Embedded> {
  const folder = await openFolder(path).catch(refuseFolder(path));
  const address = await addressOf(folder).catch(refuseFolder(path));
  if (!existsSync(folder.data)) onCreate?.(folder.root);
  let released: Promise<void> | undefined;

  async function hold(): Promise<pg.Client | undefined> {
    const lease = await join(folder, address, () => released !== undefined);
    lease?.once("end", () => {
      if (!released) held = regain();
    });
    return lease;
  }

  async function regain(): Promise<pg.Client | undefined> {
    // If the folder has been deleted, an empty database in its place would only hide the loss.
    while (!released && existsSync(folder.data)) {
      try {
        return await hold();
      } catch {
        // Meanwhile queries fail as unavailable, and PostgreSQL's log has the cause.
        await sleep(1_000);
      }
    }
    return undefined;
  }

  async function release(): Promise<void> {
    try {
      const lease = await held;
      if (lease) await endLease(lease, folder);
    } catch (error) {
      if (!isUnreachable(error)) throw error;
    } finally {
      await address.dispose();
    }
  }

  let held = hold();
  await held.catch(async (error) => {
    await address.dispose();
    refuseFolder(path)(error);
  });
  return { url: address.url, release: () => (released ??= release()) };
}

async function join(folder: Folder, address: Address, abandoned: () => boolean) {
  const deadline = Date.now() + joinMs;
  for (let attempt = 0; ; attempt++) {
    try {
      return await takeLease(address.url);
    } catch (error) {
      if (!isUnreachable(error)) throw error;
    }
    if (abandoned()) return undefined;
    if (Date.now() > deadline) {
      throw new Refusal("UNAVAILABLE", `The database does not answer. See ${folder.log}.`);
    }
    await sleep(Math.min(attempt * 20, 200));
    await startIfStopped(folder, address);
  }
}

/** Words a failure of the file system, and passes any other on. */
function refuseFolder(path: string) {
  return (error: NodeJS.ErrnoException): never => {
    if (!error.syscall) throw error;
    throw new Refusal("UNAVAILABLE", `Cannot use ${path} as the data folder: ${error.message}.`);
  };
}
