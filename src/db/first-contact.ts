import pg from "pg";
import { Refusal } from "../errors.ts";
import { connect } from "./client.ts";

/**
 * Connects to a server that may be the wrong one, or none, and checks that it will do.
 * Each failure is one line that names the place and never the password.
 */
export async function connectChecked(url: string): Promise<pg.Client> {
  const place = describeDatabase(url);
  const client = await connect(url).catch((error: NodeJS.ErrnoException) => {
    throw new Refusal("UNAVAILABLE", `Cannot connect to ${place}: ${causeOf(error)}.`);
  });
  try {
    await checkServer(client);
    return client;
  } catch (error) {
    await client.end();
    throw error;
  }
}

function describeDatabase(url: string): string {
  // An unescaped / or # in a password would pass the rest of it off as the database's name.
  const wellFormed = /^postgres(ql)?:\/\/[^/?#]*(\/[^?#@]*)?(\?[^#]*)?$/.test(url);
  const schema = /[?&]schema=([^&]*)/.exec(url)?.[1] ?? "public";
  if (wellFormed && schema !== "public") {
    throw new Refusal(
      "INVALID",
      'tagsieve does not read "schema" in a database URL. Give it a database of its own.',
    );
  }
  try {
    if (wellFormed) {
      const { database, host, port } = new pg.Client(url);
      return `the database "${database}" at ${host}:${port}`;
    }
  } catch (error) {
    const { syscall, message } = error as NodeJS.ErrnoException;
    if (syscall) throw new Refusal("INVALID", `Cannot read the database URL's file: ${message}.`);
  }
  throw new Refusal(
    "INVALID",
    "The database URL must look like postgres://USER:PASSWORD@HOST:5432/NAME, with any " +
      "punctuation in the password percent-encoded.",
  );
}

const causes: Record<string, string> = {
  ECONNREFUSED: "nothing is listening there",
  ENOENT: "nothing is listening there",
  ENOTFOUND: "no host has that name",
  EAI_AGAIN: "the host's name could not be looked up",
};

function causeOf({ code = "", message }: NodeJS.ErrnoException): string {
  if (message.includes("client password must be")) return "the server asks for a password";
  return causes[code] ?? (message || code).replace(/\s+/g, " ").replace(/\.$/, "");
}

async function checkServer(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ version: number; encoding: string; icu: boolean }>(
    `SELECT current_setting('server_version_num')::int / 10000 AS version,
            current_setting('server_encoding') AS encoding,
            EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu') AS icu`,
  );
  for (const { version, encoding, icu } of rows) {
    const lack =
      (version < 15 && `PostgreSQL 15 or later, but the server is ${version}`) ||
      (encoding !== "UTF8" && `a UTF8 database, but this one is ${encoding}`) ||
      (!icu && "a PostgreSQL built with ICU, but this server has none");
    if (lack) throw new Refusal("UNAVAILABLE", `tagsieve needs ${lack}.`);
  }
}
