import { expect, onTestFinished, test } from "vitest";
import { checkBitmaps, isClean } from "../../src/bitmaps/check.ts";
import { shortcuts } from "../events/support.ts";
import { serveApi } from "../support/api.ts";
import * as set from "./support.ts";
import { tour } from "./tour.ts";

const { bareDatabase, start } = set;

/** As Supabase does for `anon`, and beyond the one schema too. */
const openByDefault = ({ name }) =>
  ["ON TABLES", "ON SEQUENCES", "ON FUNCTIONS"]
    .flatMap((kind) => [
      `ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ${kind} TO ${name};`,
      `ALTER DEFAULT PRIVILEGES GRANT ALL ${kind} TO ${name};`,
    ])
    .concat(`ALTER DEFAULT PRIVILEGES GRANT ALL ON SCHEMAS TO ${name};`)
    .join("");

/** The tables, views and sequences that the role can use, and the functions that lend it rights. */
async function openTo({ sql }) {
  const rows = await sql(`
    SELECT relname AS name FROM pg_class WHERE oid >= 16384 AND CASE relkind
      WHEN 'S' THEN has_sequence_privilege(oid, 'USAGE, SELECT, UPDATE')
      ELSE relkind IN ('r', 'v') AND has_table_privilege(oid, 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE') END
    UNION ALL SELECT proname FROM pg_proc
    WHERE oid >= 16384 AND prosecdef AND has_function_privilege(oid, 'EXECUTE') ORDER BY 1`);
  return rows.map(({ name }) => name);
}

test("default privileges open nothing that a start, a job or a restore creates", async () => {
  const { owner, anon } = await bareDatabase("owner", "anon");
  await owner.sql(`${openByDefault(anon)} CREATE TABLE theirs (id int)`);
  expect(await start(owner.url)).toEqual([]);
  await tour({ url: owner.url });
  const { path } = await set.backUpToFile(owner.url);
  await set.restoreFile(set.withParameters(owner.url, { schema: "copy" }), path);

  expect(await openTo(anon)).toEqual(["theirs"]);
  await expect(anon.sql("SELECT secret FROM webhooks")).rejects.toThrow("permission denied");
});

test("tables that are open already get a warning, whose statement closes them", async () => {
  const { owner, anon } = await bareDatabase("owner", "anon");
  await owner.sql(openByDefault(anon));
  await owner.sql(set.releasedDatabase());
  const before = await openTo(anon);
  const warning = (await start(owner.url)).at(-1);
  expect(warning).toContain(`open to ${anon.name}`);
  expect((await openTo(anon)).filter((name) => !before.includes(name))).toEqual([]);

  await owner.sql(/REVOKE.*/.exec(warning)[0]);
  expect(await start(owner.url)).toEqual([]);
  for (const table of ["customers", "api_keys", "webhooks", "events"]) {
    await expect(anon.sql(`SELECT FROM ${table}`)).rejects.toThrow("permission denied");
  }
});

test("a role that is granted the three tables can write them, and nothing else", async () => {
  const { owner, shop } = await bareDatabase("owner", "shop");
  await owner.sql("ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC");
  const url = set.withParameters(owner.url, { schema: "crm" });
  await start(url);
  await owner.sql(`GRANT USAGE ON SCHEMA crm TO ${shop.name};
    GRANT ALL ON crm.customers, crm.tags, crm.customer_tags TO ${shop.name}`);
  expect(await start(url)).toEqual([]);
  const api = await serveApi({ url });
  onTestFinished(api.close);
  const { count, tag } = shortcuts(api);

  await shop.sql(`CREATE TEMP TABLE bitmap_chunks (chunk int);
    INSERT INTO crm.customers (email, first_name) VALUES ('a@example.com', 'Åse'), ('b@example.com', 'Bo');
    INSERT INTO crm.tags (name) VALUES ('vip'), ('größe');
    INSERT INTO crm.customer_tags SELECT c.id, t.id FROM crm.customers c, crm.tags t`);
  await tag({ everyone: true }, ["bulk"]);
  await shop.sql(`UPDATE crm.customers SET attributes = '{"n": 1}', trashed_at = now() WHERE id = 2;
    UPDATE crm.tags SET name = 'gold' WHERE name = 'vip'; UPDATE crm.customer_tags SET tagged_at = now();
    DELETE FROM crm.tags WHERE name = 'größe'; DELETE FROM crm.customers WHERE id = 2`);
  expect(await count('gold and bulk and search "ase"')).toBe(1);
  expect(isClean(await checkBitmaps(api.db))).toBe(true);
  expect(await openTo(shop)).toEqual(["customer_tags", "customers", "tags"]);

  await shop.sql("TRUNCATE crm.customer_tags");
  expect(await count("gold")).toBe(0);
});
