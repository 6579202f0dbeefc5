// Times the real `import` command beside a plain COPY of the same rows, and reads the peak memory
// of `import` and `export`. Fails if a target is missed.
// Usage: npm run bench:import [-- CUSTOMERS] [--no-baseline] [--again]
import assert from "node:assert/strict";
import { createReadStream } from "node:fs";
import { chmod, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { parseArgs } from "node:util";
import type pg from "pg";
import { from as copyFrom } from "pg-copy-streams";
import { connect } from "../src/db/client.ts";
import { startEmbedded } from "../src/db/embedded/index.ts";
import { migrate } from "../src/db/migrate.ts";
import { spawnCommand } from "./support/command.ts";
import { table, target, timeOnce } from "./support/measure.ts";
import { readSize } from "./support/stage.ts";
import { columns, tagCount, writeImportFile, writeLines } from "./support/workload.ts";

const { values, positionals } = parseArgs({
  options: { "no-baseline": { type: "boolean" }, again: { type: "boolean" } },
  allowPositionals: true,
});
const count = readSize(positionals[0]);
const folder = await mkdtemp(join(tmpdir(), "tagsieve-bench-"));
const row = table(`${count.toLocaleString("en")} customers`, ["step", "seconds", "peak Node MB"]);
let peakMegabytes = 0;

/** Runs the command, and prints its time and peak resident memory. */
async function run(title: string, url: string, args: string[]) {
  const command = spawnCommand(url, args);
  let [lines, head] = [0, ""];
  for await (const chunk of command.stdout as AsyncIterable<Buffer>) {
    head ||= chunk.toString();
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  }
  const { seconds, megabytes } = await command.ended;
  row(title, seconds, megabytes);
  peakMegabytes = Math.max(peakMegabytes, megabytes);
  return { seconds, lines, head };
}

async function timeImport(url: string, client: pg.Client): Promise<number> {
  const args = ["import", join(folder, "import.csv"), "--json"];
  await writeImportFile(join(folder, "import.csv"), count);
  const imported = await run("import", url, args);
  const { rows } = await client.query(`SELECT (SELECT count(*)::int FROM customers) AS count,
    (SELECT count(*) FROM customer_tags) = (SELECT sum(members) FROM tag_totals) AS whole`);
  assert.deepEqual(rows, [{ count, whole: true }]);
  if (values.again) {
    assert.equal(JSON.parse((await run("import again", url, args)).head).unchanged, count);
  }
  assert.equal((await run("export as CSV", url, ["export"])).lines, count + 1);
  assert.equal(
    (await run("export as JSON Lines", url, ["export", "--format", "jsonl"])).lines,
    count,
  );
  return imported.seconds;
}

/** The foreign keys stay, as they do for the import. */
async function timeCopy(client: pg.Client): Promise<number> {
  await writeLines(join(folder, "customers"), count, ({ id, cells, attributes }) => {
    return `${id},${cells},"${JSON.stringify(attributes).replaceAll('"', '""')}"\n`;
  });
  await writeLines(join(folder, "customer_tags"), count, ({ id, tags }) =>
    tags.map((k) => `${id},${k}\n`).join(""),
  );
  await client.query(`ALTER TABLE customers DISABLE TRIGGER USER;
    ALTER TABLE customer_tags DISABLE TRIGGER USER;
    INSERT INTO tags (name) SELECT 't' || k FROM generate_series(1, ${tagCount}) k`);
  const copy = (name: string, list: string) =>
    pipeline(
      createReadStream(join(folder, name)),
      client.query(copyFrom(`COPY ${name} (${list}) FROM STDIN (FORMAT csv)`)),
    );
  const ms = await timeOnce(async () => {
    await copy("customers", `id,${columns},attributes`);
    await copy("customer_tags", "customer_id,tag_id");
  });
  row("plain COPY", ms / 1000, "");
  return ms / 1000;
}

/** Runs `work` on a server of its own, so that neither side pays for the other's writes. */
async function onFreshDatabase<T>(work: (url: string, client: pg.Client) => Promise<T>) {
  const data = await mkdtemp(join(folder, "data-"));
  const { url, release } = await startEmbedded(data);
  try {
    await migrate(url);
    const client = await connect(url);
    return await work(url, client).finally(() => client.end());
  } finally {
    await release();
    await rm(data, { recursive: true });
  }
}

try {
  // Under root, PostgreSQL runs as another user, who must be able to pass.
  await chmod(folder, 0o711);
  const ours = await onFreshDatabase(timeImport);
  const theirs = values["no-baseline"]
    ? null
    : await onFreshDatabase((_, client) => timeCopy(client));
  console.log();
  if (theirs) target("import, in times the plain COPY", ours / theirs, { atMost: 3 });
  target("peak Node memory, MB", peakMegabytes, { atMost: 400 });
} finally {
  await rm(folder, { recursive: true, force: true });
}
