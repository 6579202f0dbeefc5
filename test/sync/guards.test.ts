import { expect, test } from "vitest";
import { contentsOf } from "../setup/sample.ts";
import { createSource, holding, many, useSync, usualTables } from "./support.ts";

const { api, source, sync, mirror, find } = useSync("postgres");
const full = { phone: "1", plan: "gold", tags: ["news"] };

/** What stops a run of these people, having checked that it then changes nothing at all. */
async function refusalsOf(people, flags?) {
  await source.sql(holding(people));
  const before = await contentsOf(api.databaseUrl);
  const { refusals, stopped } = await sync(flags);
  expect(stopped).toBe(refusals.length > 0);
  if (stopped) expect(await contentsOf(api.databaseUrl)).toEqual(before);
  return refusals;
}

test("more than a fifth are not trashed without --force", async () => {
  await mirror(many(20));
  expect(await refusalsOf({ ...many(15), 99: { tags: ["fresh"] } })).toEqual([
    "The run would trash 5 of the 20 customers from this source.",
  ]);
  expect(await refusalsOf({}, { dryRun: true })).toHaveLength(1);
  expect(await refusalsOf(many(16))).toEqual([]);
  expect(await mirror({})).toMatchObject({ trashed: 16 });
});

test.each([
  ["tags", [], 'tag "news"'],
  ["phone", null, 'field "phone"'],
  ["plan", null, 'field "plan"'],
])("%s are not taken from more than a fifth and more than 100", async (column, none, what) => {
  const lacking = (count, size) =>
    many(size, (id) => (id <= count ? { ...full, [column]: none } : full));
  await mirror(lacking(0, 300));
  expect(await refusalsOf(lacking(101, 300))).toEqual([
    `The run would take the ${what} from 101 of the 300 customers who have it.`,
  ]);
  expect(await refusalsOf(lacking(100, 300))).toEqual([]);
  await mirror(lacking(0, 600));
  expect(await refusalsOf(lacking(121, 600))).toHaveLength(1);
  expect(await refusalsOf(lacking(120, 600))).toEqual([]);
  expect(await mirror(lacking(600, 600))).toMatchObject({ updated: 480 });
});

test("ids that have been dealt out afresh stop the run", async () => {
  await mirror(many(200));
  const shifted = many(200, (id) => ({ email: `p${(id % 200) + 1}@example.com` }));
  expect(await refusalsOf(shifted)).toEqual([expect.stringContaining('field "email" from 200')]);
});

test("another database under the same name is refused, and a copy of the same one is not", async () => {
  const other = await createSource("postgres");
  try {
    await mirror(many(3));
    await other.sql(
      `${usualTables}; ${holding(many(3, (id) => ({ email: `o${id}@example.com` })))}`,
    );
    expect(await refusalsOf({}, { url: other.url })).toEqual([expect.stringContaining("--name")]);
    await other.sql(holding(many(3, () => full)));
    expect(await sync({ url: other.url })).toMatchObject({ updated: 3 });
    expect((await find("p1")).tags).toEqual(["news"]);
  } finally {
    await other.drop();
  }
});
