import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useTransfer } from "./support.ts";
import { columns, files } from "./twins.ts";

const { api, post, load } = useTransfer();

const stored = JSON.parse(
  readFileSync(new URL("../fixtures/releases/309584d/imported.json", import.meta.url), "utf8"),
);

test.each(Object.keys(files))("what release 309584d stored gets no twins: %s", async (title) => {
  await api.sql(
    `INSERT INTO customers (${columns})
     SELECT ${columns} FROM jsonb_populate_recordset(NULL::customers, $1)`,
    [JSON.stringify(stored[title])],
  );
  const none = { status: 200, created: 0, rejected: [] };
  expect(await post(files[title], "infer&dry_run")).toMatchObject(none);
  expect(await post(files[title])).toMatchObject(none);
  expect(await post(files[title])).toMatchObject({ ...none, updated: 0 });
});

test("invisible characters in an address make no second customer", async () => {
  const spellings = ["ada@x.io", "a\u200bda@x.io", "ada@x\u00ad.io", "\ufeffada\u2060@x.io\u200f"];
  expect(await load(`email\n${spellings.join("\n")}`)).toMatchObject([{ email: "ada@x.io" }]);
  expect(await post('{"email": "ada\\u200d@x.io"}')).toMatchObject({ created: 0, unchanged: 1 });
});
