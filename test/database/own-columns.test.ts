import { readdirSync, readFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { openArchive, writeArchive } from "../../src/backup/archive.ts";
import { writeWhole } from "../../src/backup/files.ts";
import { database } from "../setup/places.ts";
import { runCommand } from "../support/command.ts";
import { backUpToFile, releasedDatabase, restoreFile } from "./support.ts";
import { tour } from "./tour.ts";

/** The names that the source gives to columns, aliases and variables, as far as a pattern finds them. */
function namesInSql() {
  const naming =
    /\bAS ([a-z_]+)\b|\b([a-z_]+) (?:int|text|bigint|boolean|varbit|bit|jsonb)|\) ([a-z_]+)\b/g;
  const files = ["src", "prisma"].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const names = files
    .filter((path) => /\.(ts|sql)$/.test(path) && !/console|generated/.test(path))
    .flatMap((path) => [...readFileSync(path, "utf8").matchAll(naming)])
    .map((match) => match.slice(1).join(""));
  return [...new Set(names)].filter((name) => !/^(ctid|xmin|xmax)$/.test(name));
}

test("columns of the user's own break nothing, with everyday names or those of the SQL", async () => {
  const { url, sql } = await database();
  const everyday =
    `name value key tags type kind status source data count total member number position
    label locked owner rank score zone amount notes title address`.split(/\s+/);
  const used = namesInSql();
  const names = [...new Set([...everyday, ...used])];
  expect(used).toEqual(expect.arrayContaining(["id", "value", "line", "chunk", "item", "tag"]));
  for (const table of ["customers", "tags", "customer_tags"]) {
    await sql(`ALTER TABLE ${table} ${names.map((name) => `ADD IF NOT EXISTS "${name}" text`)}`);
  }
  await tour({ url });
});

test("they are restored with their values, and what a backup cannot bring is said", async () => {
  const [source, target] = [await database(), await database({ migrated: false })];
  await source.sql(`CREATE TYPE tier AS ENUM ('gold');
    ALTER TABLE customers ADD "Credit limit" numeric(8, 2) NOT NULL DEFAULT 1.5, ADD tier tier,
      ADD number serial, ADD seen timestamptz[], ADD twice int GENERATED ALWAYS AS (id * 2) STORED;
    ALTER TABLE tags ADD colour text;
    INSERT INTO customers (tier, seen) VALUES ('gold', '{2026-01-02Z}');
    INSERT INTO tags (name, colour) VALUES ('vip', E'r\\ted')`);
  const { path } = await backUpToFile(source.url);
  const { status, stderr } = await runCommand(["restore", path], {
    env: { DATABASE_URL: target.url },
  });
  expect(status).toBe(0);
  expect(stderr).toContain("customers.Credit limit has its values, as numeric(8,2)");
  expect(stderr).toContain("customers.tier has its values, as text, since this database has no");
  expect(stderr).toContain("generated column customers.twice");
  const own = `SELECT "Credit limit", tier, number, seen, colour FROM customers, tags`;
  expect(await target.sql(own)).toEqual(await source.sql(own));
});

test("so are those in a backup of the first release, which gives no types", async () => {
  const [source, target] = [
    await database({ migrated: false }),
    await database({ migrated: false }),
  ];
  await source.sql(releasedDatabase());
  await source.sql("ALTER TABLE customers ADD points int NOT NULL DEFAULT 7");
  const { path } = await backUpToFile(source.url);
  const file = await open(path);
  const archive = await openArchive(file);
  const manifest = JSON.parse(await text(archive.section()));
  const sections = [];
  for (const table of manifest.tables) {
    delete table.types;
    delete table.generated;
    sections.push([Buffer.from(await text(archive.section()))]);
  }
  await file.close();
  await writeWhole(path, (to) =>
    writeArchive([[Buffer.from(JSON.stringify(manifest))], ...sections], to),
  );

  expect(await restoreFile(target.url, path)).toEqual([
    expect.stringContaining("customers.points has its values, as text"),
  ]);
  const points = "SELECT points::text, count(*) FROM customers GROUP BY 1";
  expect(await target.sql(points)).toEqual(await source.sql(points));
});
