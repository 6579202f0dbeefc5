import { randomBytes } from "node:crypto";
import mysql from "mysql2/promise";
import { afterAll, beforeAll, beforeEach, describe, expect } from "vitest";
import { syncOptions } from "../../src/sync/options.ts";
import { syncCustomers } from "../../src/sync/sync.ts";
import { useApi } from "../support/api.ts";
import { createDatabase, runSql } from "../support/database.ts";
import { FindCustomer } from "../support/operations.ts";

const mysqlUrl = process.env.TEST_MYSQL_URL;
if (!mysqlUrl && process.env.TAGSIEVE_REQUIRE_MYSQL) throw new Error("TEST_MYSQL_URL is not set.");

export const describeMysql = describe.skipIf(!mysqlUrl);

/** Describes the same tests for each kind of source. */
export function forEachEngine(tests) {
  describe("from PostgreSQL", () => tests("postgres"));
  describeMysql("from MariaDB", () => tests("mysql"));
}

/** With the punctuation that a URL must escape. */
export const password = "s3cr/et@#word";

/** A database of the team's own. `url` is that of an account that may only read it. */
export async function createSource(engine) {
  const name = `tagsieve_source_${randomBytes(6).toString("hex")}`;
  const asReader = (url) =>
    Object.assign(new URL(url), { username: name, password: encodeURIComponent(password) }).href;

  if (engine === "postgres") {
    const { url, sql, drop } = await createDatabase({ migrated: false });
    await sql(`CREATE ROLE ${name} LOGIN PASSWORD '${password}';
      ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO ${name}`);
    const server = Object.assign(new URL(url), { pathname: "postgres" }).href;
    const dropAll = () => drop().then(() => runSql(server, `DROP ROLE ${name}`));
    return { url: asReader(url), account: name, sql, drop: dropAll };
  }

  const admin = await mysql.createConnection({ uri: mysqlUrl, multipleStatements: true });
  const sql = async (text, values?) => (await admin.query(text, values))[0];
  // Where the server has an anonymous local account, that would win over one for any host.
  const accounts = ["%", "localhost"].map((host) => `${name}@'${host}'`);
  await sql(`CREATE DATABASE ${name} CHARACTER SET utf8mb4; USE ${name};
    CREATE USER ${accounts.map((account) => `${account} IDENTIFIED BY '${password}'`)};
    GRANT SELECT ON ${name}.* TO ${accounts}`);
  return {
    url: asReader(Object.assign(new URL(mysqlUrl), { pathname: name })),
    account: name,
    sql,
    drop: () => sql(`DROP DATABASE ${name}; DROP USER ${accounts}`).finally(() => admin.end()),
  };
}

export const usualTables = `DROP TABLE IF EXISTS customers, tags, customer_tags;
  CREATE TABLE customers (id bigint PRIMARY KEY, email varchar(200), first_name varchar(100),
    phone varchar(100), plan varchar(100));
  CREATE TABLE tags (id integer PRIMARY KEY, name varchar(200));
  CREATE TABLE customer_tags (customer_id bigint, tag_id integer)`;

const literal = (value) => (value == null ? "NULL" : `'${String(value).replaceAll("'", "''")}'`);

/** Makes the usual tables hold just these: by id, the columns and `tags`. An e-mail is made up. */
export function holding(people) {
  const all = Object.entries(people).map(([id, person]) => ({
    ...{ id, email: `p${id}@example.com`, tags: [] },
    ...person,
  }));
  const names = [...new Set(all.flatMap(({ tags }) => tags))];
  const rows = {
    customers: all.map((p) => [p.id, p.email, p.first_name, p.phone, p.plan]),
    tags: names.map((name, id) => [id, name]),
    customer_tags: all.flatMap(({ id, tags }) => tags.map((name) => [id, names.indexOf(name)])),
  };
  return Object.entries(rows)
    .map(([table, list]) => {
      const values = list.map((row) => `(${row.map(literal)})`);
      return `DELETE FROM ${table};${list.length ? `INSERT INTO ${table} VALUES ${values};` : ""}`;
    })
    .join("");
}

/** The ids from 1 to `count`, each with what `personOf` gives. */
export const many = (count, personOf = (_id) => ({})) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [n + 1, personOf(n + 1)]));

/** A server and a source with the usual tables, both emptied before each test. */
export function useSync(engine) {
  const api = useApi();
  const source = {};
  beforeAll(async () => void Object.assign(source, await createSource(engine)));
  afterAll(() => source.drop());
  beforeEach(async () => {
    await source.sql(usualTables);
    await api.sql(`DELETE FROM customers; DELETE FROM tags; DELETE FROM events;
      DELETE FROM sync_sources; DELETE FROM sync_kept_tags; DELETE FROM sync_purged`);
  });

  const sync = (flags = {}, controls?) =>
    syncCustomers(
      { db: api.db, actor: null },
      syncOptions(flags.url ?? source.url, flags),
      controls,
    );

  return {
    api,
    source,
    sync,
    /** Changes the source to these people, and syncs. Few as they are, any trashing needs `force`. */
    async mirror(people, flags = {}) {
      await source.sql(holding(people));
      return sync({ force: true, ...flags });
    },
    /** A customer as the API shows them, by the e-mail or by what precedes its @. */
    async find(email) {
      const found = await api.call(FindCustomer, {
        email: email.includes("@") ? email : `${email}@example.com`,
      });
      return (
        found && { ...found, tags: found.tags.map(({ name }) => name), trashed: !!found.trashedAt }
      );
    },
    /** Runs a mutation that must succeed. */
    async mutate(document, variables) {
      const payload = await api.call(document, variables);
      expect(payload.userErrors).toEqual([]);
      return payload;
    },
  };
}
