import { beforeAll, expect, test } from "vitest";
import { useApi } from "../support/api.ts";
import { TagCounts } from "../support/operations.ts";

// `tagCounts` picks its candidates from a sample. This data is laid out to fool one.

const api = useApi();
const perChunk = 1_500;

// Of n, a customer's number from 0, and its chunk. The first 4,500 are the audience.
const rules = {
  audience: "n < 4500",
  "in one chunk": "chunk = 1",
  "every third": "n % 3 = 0",
  "every third, offset": "n % 3 = 1",
  "a run": "n BETWEEN 700 AND 2199",
  "one short": "n < 1499",
  "every eighth": "n % 8 = 0",
  // Their totals are the largest, so no total rules them out.
  ...Object.fromEntries(
    Array.from({ length: 8 }, (_, k) => [`decoy ${k}`, `n >= 4500 OR n % 200 = ${k}`]),
  ),
};

beforeAll(async () => {
  const numbered = `(SELECT n, n / ${perChunk} AS chunk, n / ${perChunk} * 32000 + n % ${perChunk} AS id
    FROM generate_series(0, 6499) n) c`;
  await api.sql(`INSERT INTO customers (id, first_name) SELECT id, 'x' FROM ${numbered}`);
  await api.sql("INSERT INTO tags (name) SELECT unnest($1::text[])", [Object.keys(rules)]);
  const holds = Object.entries(rules).map(([name, rule]) => `WHEN '${name}' THEN ${rule}`);
  await api.sql(`INSERT INTO customer_tags SELECT c.id, t.id FROM ${numbered}, tags t
    WHERE CASE t.name ${holds.join(" ")} END`);
});

test("bunched, periodic and tied tags are all found, whatever the sample", async () => {
  const expected = [
    ["audience", 4500],
    ["a run", 1500],
    ["every third", 1500],
    ["every third, offset", 1500],
    ["in one chunk", 1500],
    ["one short", 1499],
    ["every eighth", 563],
    ["decoy 0", 23],
  ];
  for (let round = 0; round < 40; round++) {
    const first = 1 + (round % expected.length);
    const { tagCounts } = await api.call(TagCounts, { filter: { all: ["audience"] }, first });
    expect(tagCounts.map(({ tag, count }) => [tag.name, count])).toEqual(expected.slice(0, first));
  }
});
