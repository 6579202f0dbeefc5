import { chmod, cp, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startEmbedded } from "../../src/db/embedded/index.ts";

/**
 * An embedded primary, not yet migrated, and a streaming replica of it. Each has `url`, `folder`
 * and `release`; `close` stops and removes both.
 */
export async function startReplicaPair() {
  const root = await mkdtemp(join(tmpdir(), "tagsieve-"));
  const [primaryFolder, replicaFolder] = [join(root, "primary"), join(root, "replica")];
  await (await startEmbedded(primaryFolder)).release();
  // The replica's user has to reach the primary's socket by its path.
  for (const folder of [root, primaryFolder]) await chmod(folder, 0o711);
  await cp(primaryFolder, replicaFolder, { recursive: true });

  const primary = await startEmbedded(primaryFolder);
  const data = join(replicaFolder, "postgres/data");
  await writeFile(join(data, "standby.signal"), "");
  await writeFile(join(data, "postgresql.auto.conf"), `primary_conninfo = '${primary.url}'\n`);
  const replica = await startEmbedded(replicaFolder);
  return {
    primary: { ...primary, folder: primaryFolder },
    replica: { ...replica, folder: replicaFolder },
    async close() {
      await replica.release();
      await primary.release();
      await rm(root, { recursive: true });
    },
  };
}
