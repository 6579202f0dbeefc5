import { randomBytes } from "node:crypto";
import { inject } from "vitest";
import { connect } from "../../src/db/client.ts";
import { migrate } from "../../src/db/migrate.ts";

/** Runs plain SQL on a connection of its own, as psql would, and returns the rows. */
export async function runSql(url, text, values?) {
  const client = await connect(url);
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** A new database on the suite's server. */
export async function createDatabase({ migrated = true } = {}) {
  const serverUrl = inject("serverUrl");
  const name = `tagsieve_test_${randomBytes(6).toString("hex")}`;
  await runSql(serverUrl, `CREATE DATABASE ${name}`);
  const address = new URL(serverUrl);
  address.pathname = name;
  const url = address.href;
  if (migrated) await migrate(url);
  return {
    url,
    sql: (text, values?) => runSql(url, text, values),
    drop: () => runSql(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`),
  };
}
