import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import * as fs from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import lockfile from "proper-lockfile";
import { Refusal } from "../../errors.ts";
import { accountFor, handOver } from "./account.ts";
import { type Address, isListening, superuser } from "./address.ts";
import { type Binaries, locateBinaries, runBinary } from "./binaries.ts";
import { type Folder, recordedPid } from "./folder.ts";
import { configuration } from "./settings.ts";

const longestLog = 1024 * 1024;
const recoverySeconds = 3600;

interface Cluster {
  folder: Folder;
  address: Address;
  binaries: Binaries;
  /** `folder.home` as PostgreSQL's programs must spell it, and the descriptor they need for that. */
  home: { path: string; descriptors: number[] };
}

/**
 * Starts the folder's PostgreSQL, creating it first if need be. Does nothing if it is up, if another
 * command is starting it, or if a killed one's processes have yet to end: the caller tries again.
 */
export async function startIfStopped(folder: Folder, address: Address): Promise<void> {
  const unlock = await lockfile
    .lock(folder.home, { stale: 10_000, update: 1_000, onCompromised() {} })
    .catch((error) => {
      if (error.code !== "ELOCKED") throw error;
    });
  if (!unlock) return;
  try {
    if (await isListening(address)) return;
    const account = await accountFor(folder.home);
    await fs.chmod(folder.home, 0o700);
    await handOver(folder.home, account);
    const binaries = await locateBinaries(account);

    // The account may be unable to pass a folder above its own, such as root's home. It is handed
    // its own folder already open, so the data stays where it was asked for and nothing is loosened.
    const opened = account && existsSync("/proc/self/fd") ? await fs.open(folder.home) : undefined;
    const home = opened
      ? { path: "/proc/self/fd/3", descriptors: [opened.fd] }
      : { path: folder.home, descriptors: [] };
    try {
      const cluster = { folder, address, binaries, home };
      if (!existsSync(folder.data)) await create(cluster);
      await start(cluster);
    } finally {
      await opened?.close();
    }
  } finally {
    // Losing the lock is harmless: PostgreSQL itself refuses to run twice on one directory.
    await unlock().catch(() => {});
  }
}

/** Builds a draft and renames it, so that a first start that is killed leaves no half a database. */
async function create({ folder, address, binaries, home }: Cluster): Promise<void> {
  for (const name of await fs.readdir(folder.home)) {
    if (!name.startsWith("draft-")) continue;
    // A killed command's initdb may still be writing there. Nothing reads what it leaves.
    await fs.rm(join(folder.home, name), { recursive: true, maxRetries: 5 }).catch(() => {});
  }
  const draft = `draft-${randomBytes(4).toString("hex")}`;
  const args = [
    `--pgdata=${join(home.path, draft)}`,
    `--username=${superuser}`,
    "--auth-local=trust",
    "--auth-host=scram-sha-256",
    ...(address.password ? [`--pwfile=${join(home.path, "password")}`] : []),
    "--encoding=UTF8",
    "--locale=C",
    "--locale-provider=builtin",
    "--builtin-locale=C.UTF-8",
  ];
  const initdb = (more: string[]) =>
    runBinary(binaries, "initdb", [...args, ...more], {
      stdio: ["ignore", "ignore", "pipe", ...home.descriptors],
    });
  // pg_trgm asks the C library what a letter is: under plain C it would index only ASCII.
  let result = await initdb([`--lc-ctype=${process.platform === "darwin" ? "UTF-8" : "C.UTF-8"}`]);
  if (!result.ok) result = await initdb([]);
  if (!result.ok) throw failure("be created", folder, result.output);
  await fs.rename(join(folder.home, draft), folder.data);
  if (process.platform === "win32") return;
  const parent = await fs.open(folder.home);
  await parent.sync().finally(() => parent.close());
}

async function start({ folder, address, binaries, home }: Cluster): Promise<void> {
  await removeStaleLocks(folder);
  await fs.chmod(folder.data, 0o700);
  const conf = join(folder.data, "postgresql.conf");
  await fs.rm(conf, { force: true });
  await fs.writeFile(conf, await configuration(address), { flag: "wx", mode: 0o600 });
  if (binaries.account) await fs.lchown(conf, binaries.account.uid, binaries.account.gid);

  const log = await fs.open(folder.log, "a", 0o600);
  try {
    if ((await log.stat()).size > longestLog) await log.truncate();
    const { size } = await log.stat();
    const { ok, output } = await runBinary(
      binaries,
      "pg_ctl",
      ["start", "--silent", `--timeout=${recoverySeconds}`],
      { data: join(home.path, "data"), stdio: ["ignore", log.fd, log.fd, ...home.descriptors] },
    );
    if (ok) return;
    const said = output || (await fs.readFile(folder.log)).subarray(size).toString();
    if (!said.includes("is still in use")) throw failure("start", folder, said);
    await sleep(250);
  } finally {
    await log.close();
  }
}

/**
 * Nothing listens, so the lock files are a dead server's or came with a copy. PostgreSQL would
 * honour them whenever their process id is in use, as it may be after a reboot or by a zombie.
 */
async function removeStaleLocks(folder: Folder): Promise<void> {
  // A server that is stopping closes its socket a moment before it removes these files itself.
  for (let wait = 0; wait < 40 && isAlive(await recordedPid(folder)); wait++) await sleep(25);
  for (const name of await fs.readdir(folder.data)) {
    if (name === "postmaster.pid" || name.startsWith(".s.PGSQL.")) {
      await fs.rm(join(folder.data, name), { force: true });
    }
  }
}

function isAlive(pid: number | undefined): boolean {
  try {
    return pid !== undefined && process.kill(pid, 0);
  } catch {
    return false;
  }
}

function failure(what: string, folder: Folder, output: string): Refusal {
  const cause = /(?:FATAL|PANIC|error):\s+(.*)/.exec(output)?.[1] ?? output.trim().split("\n")[0];
  return new Refusal("UNAVAILABLE", `The database in ${folder.root} could not ${what}: ${cause}`);
}
