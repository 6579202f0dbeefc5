import { chmod, cp, mkdtemp, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { startEmbedded } from "../../src/db/embedded/index.ts";

/**
 * An embedded primary, not yet migrated, and streaming replicas of it, each begun as a copy of the
 * stopped primary. Each has `url`, and a replica its `data` folder; `close` stops and removes all.
 */
export async function startReplicated(count) {
  // Under root the replicas run as another user, who has to reach the primary's socket by its path.
  const root = await mkdtemp("/tmp/tagsieve-");
  const source = join(root, "primary");
  const folders = Array.from({ length: count }, (_, n) => join(root, `replica-${n}`));
  await (await startEmbedded(source)).release();
  for (const folder of [root, source]) await chmod(folder, 0o711);
  for (const folder of folders) await cp(source, folder, { recursive: true });

  const primary = await startEmbedded(source);
  const replicas = [];
  for (const folder of folders) {
    const data = join(folder, "postgres/data");
    await writeFile(join(data, "standby.signal"), "");
    await writeFile(join(data, "postgresql.auto.conf"), `primary_conninfo = '${primary.url}'\n`);
    replicas.push({ ...(await startEmbedded(folder)), data });
  }
  return {
    primary,
    replicas,
    async close() {
      for (const { release } of [...replicas, primary]) await release();
      await rm(root, { recursive: true });
    },
  };
}
