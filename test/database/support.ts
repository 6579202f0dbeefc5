import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import pg from "pg";
import { inject, onTestFinished } from "vitest";
import { openArchive } from "../../src/backup/archive.ts";
import { backUp } from "../../src/backup/backup.ts";
import { writeWhole } from "../../src/backup/files.ts";
import { restore } from "../../src/backup/restore.ts";
import { startDatabase } from "../../src/db/start.ts";
import { closedFolder } from "../setup/places.ts";
import { createDatabase, runSql } from "../support/database.ts";

/** An untouched database and the roles named, each with a `name` and a `url`, for one test. */
export async function bareDatabase(...names) {
  const created = await createDatabase({ migrated: false });
  const roles = {};
  onTestFinished(async () => {
    await created.drop();
    for (const { name } of Object.values(roles))
      await runSql(inject("serverUrl"), `DROP ROLE ${name}`);
  });
  for (const key of names) {
    const [username, password] = [`${key}_${randomBytes(4).toString("hex")}`, "not-secret"];
    await created.sql(`CREATE ROLE ${username} LOGIN PASSWORD '${password}'`);
    const url = Object.assign(new URL(created.url), { username, password }).href;
    roles[key] = { name: username, url, sql: (text) => asPsql(url, text) };
  }
  const name = new URL(created.url).pathname.slice(1);
  if (roles.owner) await created.sql(`ALTER DATABASE ${name} OWNER TO ${roles.owner.name}`);
  return { ...roles, name, url: created.url, sql: (text) => asPsql(created.url, text) };
}

/** Plain SQL as another program sends it, with none of tagsieve's settings. Gives the last rows. */
export async function asPsql(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  return [await client.query(text).finally(() => client.end())].flat().at(-1).rows;
}

export const withParameters = (url, more) =>
  `${url}${url.includes("?") ? "&" : "?"}${new URLSearchParams(more)}`;

/** What every command does first. Gives the lines that it would print. */
export async function start(url, directUrl?) {
  const lines = [];
  await startDatabase({ url, directUrl }, (line) => lines.push(line));
  return lines;
}

/** The script that makes the first release's database, with its data. */
export const releasedDatabase = () =>
  gunzipSync(readFileSync("test/fixtures/releases/309584d/database.sql.gz")).toString();

export async function backUpToFile(url) {
  const path = join(closedFolder(), "backup");
  return { path, ...(await writeWhole(path, (output) => backUp(url, output))) };
}

/** Gives the notes that the command would print. */
export async function restoreFile(url, path) {
  const [file, notes] = [await open(path), []];
  try {
    await restore(url, await openArchive(file), { onNote: (note) => notes.push(note) });
    return notes;
  } finally {
    await file.close();
  }
}

/** A loopback port that leads to the suite's server, which may have only a socket. */
export async function openFront(greet = async (socket) => socket) {
  const { host, port } = new pg.Client(inject("serverUrl"));
  const target = host.startsWith("/") ? { path: `${host}/.s.PGSQL.${port}` } : { host, port };
  const server = createServer({ noDelay: true }, async (outer) => {
    const socket = await greet(outer.on("error", () => {}));
    if (!socket) return;
    const inner = connect({ ...target, noDelay: true });
    socket.on("error", () => {}).on("close", () => inner.destroy());
    inner.on("error", () => {}).on("close", () => socket.end());
    socket.pipe(inner).pipe(socket);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}

/** The same user and database, at a port of this machine. */
export function atPort(url, port, host = "127.0.0.1") {
  const { user, password, database } = new pg.Client(url);
  const login = [user, password].filter(Boolean).map(encodeURIComponent).join(":");
  return `postgres://${login}@${host}:${port}/${database}`;
}
