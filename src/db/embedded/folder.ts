import { mkdir, readFile, realpath, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Refusal } from "../../errors.ts";
import { postgresMajor } from "./binaries.ts";

/** The places inside a data folder. */
export interface Folder {
  root: string;
  /** Closed to all but the user that PostgreSQL runs as. Holds `data`, and its draft. */
  home: string;
  /** PostgreSQL's data directory, with its socket. It appears whole or not at all. */
  data: string;
  pidFile: string;
  log: string;
}

/** Makes the folder if it is missing, and refuses one that another major version wrote. */
export async function openFolder(path: string): Promise<Folder> {
  if (await mkdir(path, { recursive: true })) {
    // The default folder lies in the user's project, and customers do not belong in its history.
    await writeFile(join(path, ".gitignore"), "*\n");
  }
  const root = await realpath(path);
  const home = join(root, "postgres");
  const data = join(home, "data");
  await mkdir(home, { recursive: true, mode: 0o700 });

  const major = (await readIfPresent(join(data, "PG_VERSION")))?.trim();
  if (major !== undefined && major !== postgresMajor) {
    throw new Refusal(
      "UNAVAILABLE",
      `${root} holds the data of PostgreSQL ${major}, and this version of tagsieve runs ` +
        `${postgresMajor}. Run "backup" with the version that made it, then "restore" with this ` +
        "one into a new folder.",
    );
  }
  return {
    root,
    home,
    data,
    pidFile: join(data, "postmaster.pid"),
    log: join(root, "postgres.log"),
  };
}

/** The process id in PostgreSQL's lock file. After a crash, that process is gone or is another. */
export async function recordedPid(folder: Folder): Promise<number | undefined> {
  const pid = Number.parseInt((await readIfPresent(folder.pidFile)) ?? "", 10);
  return pid > 0 ? pid : undefined;
}

function readIfPresent(path: string): Promise<string | undefined> {
  return readFile(path, "utf8").catch((error) => {
    if (error.code !== "ENOENT") throw error;
    return undefined;
  });
}
