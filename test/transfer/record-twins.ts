// Records what a release stores from each file of twins.ts, for twins.test.ts.
//   npx tsx test/transfer/record-twins.ts NAME BUILT_CHECKOUT EMPTY_DATABASE_URL
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import pg from "pg";
import { columns, files } from "./twins.ts";

const [name, checkout, url] = process.argv.slice(2);
const pool = new pg.Pool({ connectionString: url });
const stored = {};
for (const [title, input] of Object.entries(files)) {
  const env = { ...process.env, DATABASE_URL: url };
  execFileSync("node", [`${checkout}/dist/cli/main.js`, "import", "-"], { env, input });
  stored[title] = (await pool.query(`SELECT ${columns} FROM customers ORDER BY id`)).rows;
  await pool.query("DELETE FROM customers");
}
await pool.end();
writeFileSync(
  `test/fixtures/releases/${name}/imported.json`,
  `${JSON.stringify(stored, null, 2)}\n`,
);
