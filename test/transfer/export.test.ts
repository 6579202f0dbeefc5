import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { validName } from "../../src/text.ts";
import { useTransfer } from "./support.ts";

const { api, empty, post, get, load, customers } = useTransfer();

const bytesOf = async (query?) => Buffer.from(await (await get(query)).arrayBuffer());
const linesOf = async (query) =>
  (await (await get({ ...query, format: "jsonl" })).text())
    .split("\n")
    .filter(Boolean)
    .map(JSON.parse);

const pieces = [
  ...["=1+1", "+", "-", "@", "'", "''", '"', ",", ";", "|", " ::: ", "* ", "\n", "\r", "\t", " "],
  ...[
    "007",
    "1.5E+10",
    "\\",
    "\\N",
    "[",
    '["a"]',
    "{",
    '="0"',
    "e\u0301",
    "ß",
    "😀",
    "\u200b",
    "\uFEFF",
  ],
  ...["a@x.io", "sep=", "```", "Total", "mailto:", "<b>", "1234567890123456789", "x", "van"],
];
const awkward = fc
  .array(fc.constantFrom(...pieces), { maxLength: 4 })
  .map((parts) => parts.join(""));
const optional = (arbitrary) => fc.option(arbitrary, { freq: 2 });
const field = optional(awkward.map((text) => text.trim() || null));
const key = fc.oneof(
  awkward,
  fc.constantFrom(
    "email",
    "Tags",
    "id",
    "Name",
    "attributes",
    "__proto__",
    "note",
    "Note",
    "Column 1",
  ),
);
const time = fc
  .date({ min: new Date("0001-01-01Z"), max: new Date("9999-12-30Z"), noInvalidDate: true })
  .map((date) => date.toISOString());
const customer = fc.record({
  email: optional(
    fc
      .constantFrom("a", "=b", "'c", '"d,e"', "+F", "mailto:g", "<h>")
      .map((name) => `${name}@x.io`),
  ),
  external_id: field,
  first_name: field.map((name) => name ?? "Twin"),
  last_name: field,
  company: field,
  phone: field,
  attributes: fc
    .array(fc.tuple(key, fc.oneof(awkward, awkward, fc.jsonValue({ maxDepth: 2 }))), {
      maxLength: 4,
    })
    .map(Object.fromEntries),
  tags: fc.array(
    awkward.filter((name) => name.trim()).map((name) => validName(name)),
    { maxLength: 3 },
  ),
  created_at: time,
  updated_at: time,
});
const nameOnly = customer.map(({ tags, attributes, created_at, updated_at }) => ({
  ...{ first_name: "Twin", tags, attributes, created_at, updated_at },
}));

async function insert(rows) {
  const columns =
    "email, external_id, first_name, last_name, company, phone, attributes, created_at, updated_at";
  for (const row of rows) {
    const names = "SELECT jsonb_array_elements_text($1::jsonb -> 'tags')";
    await api.db.primary.$executeRawUnsafe(
      `INSERT INTO tags (name) ${names} ON CONFLICT DO NOTHING`,
      JSON.stringify(row),
    );
    await api.db.primary.$executeRawUnsafe(
      `WITH made AS (
         INSERT INTO customers (${columns}) SELECT ${columns}
         FROM jsonb_populate_record(NULL::customers, $1::jsonb) ON CONFLICT DO NOTHING RETURNING id)
       INSERT INTO customer_tags SELECT made.id, tags.id FROM made, tags
       WHERE key IN (SELECT name_key(name) FROM (${names}) given (name))`,
      JSON.stringify(row),
    );
  }
}

test.each(["csv", "jsonl"])("%s reads back as the same customers", async (format) => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(customer, customer, nameOnly), { minLength: 8, maxLength: 25 }),
      async (rows) => {
        await empty();
        await insert(rows);
        const original = await customers();
        const file = await bytesOf({ format });
        const unchanged = { status: 200, created: 0, updated: 0, unchanged: original.length };
        expect(await post(file)).toMatchObject(unchanged);
        await empty();
        expect(await load(file)).toEqual(original);
        expect(await post(file)).toMatchObject(unchanged);

        if (format !== "csv") return;
        // Wherever a spreadsheet may start a cell, whether it expects commas or semicolons.
        const cells = parse(file, { bom: true }).flat();
        const starts = cells.flatMap((cell) => cell.split(/[;\t\r\n]/));
        expect(starts.filter((start) => /^\s*[=+\-@]/.test(start))).toEqual([]);
      },
    ),
    { seed: 4, numRuns: 10 },
  );
});

test.each(["csv", "jsonl"])(
  "%s keeps what other files would not mean literally",
  async (format) => {
    const times = {
      attributes: { Contact: "Bo" },
      created_at: "2024-01-02",
      updated_at: "2024-01-02",
    };
    await insert([
      { ...times, external_id: "NULL", phone: "4.91555E+11", tags: ["{vip}"] },
      { ...times, external_id: "1.23457E+11", phone: "'1E+11", tags: ["['uk']"] },
      { ...times, external_id: "#N/A", tags: ["{a,b}"] },
    ]);
    const [original, file] = [await customers(), await bytesOf({ format })];
    await empty();
    expect(await load(file)).toEqual(original);
  },
);

test("an export that a spreadsheet has rounded is refused", async () => {
  await load("email,external_id,phone\na@x.io,,491555010012\nb@x.io,123456789012,");
  const file = (await bytesOf())
    .toString()
    .replace("'491555010012", "4.91555E+11")
    .replace("'123456789012", "1.23457E+11");
  expect((await post(file)).rejected).toEqual(
    [2, 3].map((line) => ({ line, reason: expect.stringContaining("rounded") })),
  );
});

test("the CSV is as Excel wants it", async () => {
  await load(
    'email,name,phone,tags,created,updated,=zip,note\na@x.io,Zoë,+1 555,"-x|Fair, 2024|=y",2024-01-02,2024-01-03,01234,=1+1',
  );
  const [{ id }] = await linesOf({});
  expect((await bytesOf()).toString()).toBe(
    "\uFEFFemail,external_id,first_name,last_name,company,phone,tags,created_at,updated_at,id,'=zip,note,attributes\r\n" +
      `a@x.io,,Zoë,,,'+1 555,"'-x, '=y, ""Fair, 2024""",2024-01-02T00:00:00.000Z,2024-01-03T00:00:00.000Z,${id},'01234,'=1+1,\r\n`,
  );
});

test("a JSON line is the customer as the API gives it", async () => {
  await load("email,name,tags,note\na@x.io,Ada Quill,b|a,hi");
  const { customer } = await api.query(`{ customer(email: "a@x.io") { id email externalId firstName
    lastName company phone attributes tags { name } createdAt updatedAt trashedAt } }`);
  expect(await linesOf({})).toEqual([{ ...customer, tags: ["a", "b"] }]);
});

test("expression and search choose the audience, and the trash stays out", async () => {
  await load(
    "email,company,tags\na@x.io,Acme,vip\nb@x.io,Acme,vip|out\nc@x.io,Bell,vip\nd@x.io,Acme,vip",
  );
  await api.sql("UPDATE customers SET trashed_at = now() WHERE email = 'd@x.io'");
  const emails = async (query) => (await linesOf(query)).map(({ email }) => email);
  expect(await emails({ expression: "vip and not out" })).toEqual(["a@x.io", "c@x.io"]);
  expect(await emails({ expression: "vip and not out", search: "acme" })).toEqual(["a@x.io"]);
  expect(await emails({ search: "nobody" })).toEqual([]);
});

test("one of two namesakes, exported alone, is matched to itself", async () => {
  await api.sql("INSERT INTO customers (first_name) VALUES ('Twin'), ('Twin')");
  const [, second] = await linesOf({});
  expect(await load(JSON.stringify(second), { tag: "x" })).toMatchObject([
    { tags: [] },
    { tags: ["x"] },
  ]);
});

test.each([
  ["expression=not unsubscribd", 422, '"unsubscribd"'],
  ["expression=a and", 422, "tag"],
  ["expresion=vip", 400, '"expresion"'],
  ["expression=a&expression=b", 400, "once"],
  ["format=xml", 400, "csv or jsonl"],
])("refuses %s before any output", async (query, status, words) => {
  const response = await get(query);
  expect([response.status, response.headers.get("content-disposition")]).toEqual([status, null]);
  expect((await response.json()).detail).toContain(words);
  const head = await fetch(response.url, { method: "HEAD" });
  expect(head.status).toBe(status);
});
