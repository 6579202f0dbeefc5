// Times the real `import` command beside a plain COPY of the same rows, and reads the peak memory
// of `import` and `export`. Fails if a target is missed.
// Usage: npm run bench:import [-- CUSTOMERS] [--no-baseline] [--again]
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createReadStream, createWriteStream } from "node:fs";
import { chmod, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import type pg from "pg";
import { from as copyFrom } from "pg-copy-streams";
import { connect } from "../src/db/client.ts";
import { startEmbedded } from "../src/db/embedded/index.ts";
import { migrate } from "../src/db/migrate.ts";
import { createRandom } from "../src/demo/random.ts";

const targets = { ratio: 3, megabytes: 400 };
const tagCount = 1000;
const columns = "email,first_name,last_name,company,phone,created_at,updated_at";
const syllables = "an be ca do el fi gu ha in jo ka lé mo na or pe ri sa tö vi".split(" ");

/** Each customer has tag k with probability min(0.5, 1.5 / k). */
function* customers(count: number) {
  const { fraction } = createRandom(4_711);
  const below = (limit: number) => Math.floor(fraction() * limit);
  const word = (length: number) =>
    Array.from({ length }, () => syllables[below(syllables.length)])
      .join("")
      .replace(/^./, (first) => first.toUpperCase());
  const time = (from: number) => new Date(Date.UTC(from, 0) + below(1e11)).toISOString();
  for (let id = 1; id <= count; id++) {
    const tags = [];
    for (let k = 1; k <= tagCount; k++) if (fraction() < Math.min(0.5, 1.5 / k)) tags.push(k);
    const email = `u${below(1e6)}.${id}@example.com`;
    const cells = [email, word(2), word(3), `${word(3)} Ltd`, `555-${below(1e7)}`];
    yield { id, tags, fields: [...cells, time(2016), time(2020)].join(",") };
  }
}

/** Writes the file to import, and the same rows as COPY takes them. Returns the taggings. */
async function writeFiles(folder: string, count: number): Promise<number> {
  const files = ["import", "customers", "customer_tags"].map((name) =>
    createWriteStream(join(folder, `${name}.csv`), { highWaterMark: 1 << 20 }),
  );
  files[0]?.write(`${columns},tags\n`);
  let taggings = 0;
  for (const { id, tags, fields } of customers(count)) {
    taggings += tags.length;
    const lines = [
      `${fields},"${tags.map((k) => `t${k}`).join(",")}"\n`,
      `${id},${fields}\n`,
      tags.map((k) => `${id},${k}\n`).join(""),
    ];
    for (const [at, file] of files.entries()) if (!file.write(lines[at])) await once(file, "drain");
  }
  await Promise.all(files.map((file) => once(file.end(), "close")));
  return taggings;
}

async function timeCopy(client: pg.Client, folder: string): Promise<number> {
  await client.query(`ALTER TABLE customers DISABLE TRIGGER USER;
    ALTER TABLE customer_tags DISABLE TRIGGER USER;
    INSERT INTO tags (name) SELECT 't' || k FROM generate_series(1, ${tagCount}) k`);
  const copy = (table: string, list: string) =>
    pipeline(
      createReadStream(join(folder, `${table}.csv`)),
      client.query(copyFrom(`COPY ${table} (${list}) FROM STDIN (FORMAT csv)`)),
    );
  const start = performance.now();
  await copy("customers", `id,${columns}`);
  await copy("customer_tags", "customer_id,tag_id");
  return (performance.now() - start) / 1000;
}

const reportMemory = `import { writeSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => writeSync(3, String(process.resourceUsage().maxRSS)));`;

/** Runs the command, and prints its time and peak resident memory. */
async function run(title: string, url: string, args: string[]) {
  const start = performance.now();
  const main = fileURLToPath(new URL("../src/cli/main.ts", import.meta.url));
  const preload = `--import=data:text/javascript,${encodeURIComponent(reportMemory)}`;
  const child = spawn(process.execPath, [...process.execArgv, preload, main, ...args], {
    env: { ...process.env, DATABASE_URL: url },
    stdio: ["ignore", "pipe", "inherit", "pipe"],
  });
  const kilobytes = text(child.stdio[3] as Readable);
  const exited = once(child, "close");
  let [lines, head] = [0, ""];
  for await (const chunk of child.stdout as AsyncIterable<Buffer>) {
    head ||= chunk.toString();
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  }
  assert.deepEqual(await exited, [0, null], `${title} failed`);
  const seconds = (performance.now() - start) / 1000;
  const megabytes = Number(await kilobytes) / 1024;
  console.log(
    `${title.padEnd(14)}${seconds.toFixed(1).padStart(7)} s${megabytes.toFixed(0).padStart(6)} MB`,
  );
  if (megabytes >= targets.megabytes) process.exitCode = 1;
  return { seconds, lines, head };
}

/** Runs `work` on a server of its own, so that neither side pays for the other's writes. */
async function onFreshDatabase<T>(
  folder: string,
  work: (url: string, client: pg.Client) => Promise<T>,
) {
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

const { values, positionals } = parseArgs({
  options: { "no-baseline": { type: "boolean" }, again: { type: "boolean" } },
  allowPositionals: true,
});
const count = Number(positionals[0]?.replace(/[,_]/g, "") ?? 500_000);
assert(Number.isInteger(count) && count > 0, "The size is a number of customers.");

const folder = await mkdtemp(join(tmpdir(), "tagsieve-bench-"));
try {
  // Under root, PostgreSQL runs as another user, who must be able to pass.
  await chmod(folder, 0o711);
  const taggings = await writeFiles(folder, count);
  console.log(`${count.toLocaleString("en")} customers, ${taggings.toLocaleString("en")} taggings`);
  const seconds = await onFreshDatabase(folder, async (url, client) => {
    const args = ["import", join(folder, "import.csv"), "--json"];
    const imported = await run("import", url, args);
    const { rows } = await client.query(`SELECT (SELECT count(*)::int FROM customers) AS count,
      (SELECT count(*)::int FROM customer_tags) AS taggings,
      (SELECT sum(members)::int FROM tag_bitmaps WHERE set_id >= 0) AS bits`);
    assert.deepEqual(rows, [{ count, taggings, bits: taggings }]);
    if (values.again) {
      assert.equal(JSON.parse((await run("import again", url, args)).head).unchanged, count);
    }
    assert.equal((await run("export csv", url, ["export"])).lines, count + 1);
    assert.equal((await run("export jsonl", url, ["export", "--format", "jsonl"])).lines, count);
    return imported.seconds;
  });
  if (!values["no-baseline"]) {
    const baseline = await onFreshDatabase(folder, (_, client) => timeCopy(client, folder));
    const ratio = seconds / baseline;
    console.log(`${"plain COPY".padEnd(14)}${baseline.toFixed(1).padStart(7)} s`);
    console.log(`Import takes ${ratio.toFixed(2)} times as long as COPY.`);
    if (ratio > targets.ratio) process.exitCode = 1;
  }
  console.log(
    `Targets (at most ${targets.ratio} times COPY, under ${targets.megabytes} MB): ${process.exitCode ? "missed" : "met"}.`,
  );
} finally {
  await rm(folder, { recursive: true, force: true });
}
