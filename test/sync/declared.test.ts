import { afterEach, expect, test } from "vitest";
import { UpdateCustomer } from "../support/operations.ts";
import { holding, useSync } from "./support.ts";

const { api, source, sync, mirror, find, mutate } = useSync("postgres");

const declare = (input) =>
  mutate(
    `mutation ($input: DeclareAttributeInput!) {
      declareAttribute(input: $input) { userErrors { message } } }`,
    { input: { name: "plan", ...input } },
  );
const plans = (...values) => Object.fromEntries(values.map((plan, n) => [n + 1, { plan }]));
const planOf = async (name) => (await find(name)).attributes.plan;
const editPlan = async (name, plan) =>
  mutate(UpdateCustomer, { input: { id: (await find(name)).id, attributes: { plan } } });

afterEach(() => declare({ type: null }));

test("a declared attribute is converted, and a value that cannot be makes a bad row", async () => {
  await declare({ type: "NUMBER", decimalMark: "," });
  expect(await mirror(plans("1.234,50 €", "plenty"))).toMatchObject({
    created: 1,
    rejected: [{ id: "2", reason: expect.stringContaining("declared NUMBER") }],
  });
  expect(await planOf("p1")).toBe(1234.5);
  await sync({ query: "SELECT 1 AS id, 'p1@example.com' AS email, 1.000 AS plan" });
  expect(await planOf("p1")).toBe(1);
});

test.each([
  ["declared here", () => declare({ type: "NUMBER" }), {}],
  ["declared by --infer", () => {}, { infer: true }],
])("values %s afterwards are still the source's, and edits still last", async (_, act, flags) => {
  await mirror(plans("12,50 €", "13,50 €", "14,50 €"));
  await editPlan("p2", "99,90 €");
  await act();
  expect(await mirror(plans("12,50 €", "13,50 €", null), flags)).toMatchObject({
    updated: 1,
    unchanged: 2,
  });
  expect([await planOf("p1"), await planOf("p2"), await planOf("p3")]).toEqual([
    12.5,
    99.9,
    undefined,
  ]);
});

test("--infer declares only in a run that writes, and the next reads nobody again", async () => {
  const typeOf = async () => (await api.call(`{ attribute(name: "plan") { type } }`))?.type;
  await mirror(plans("25.03.2027", "01.02.2027"), { infer: true, dryRun: true });
  expect(await typeOf()).toBeFalsy();
  await sync({ infer: true });
  expect([await typeOf(), await planOf("p2")]).toEqual(["DATE", "2027-02-01"]);
  const versions = () => api.sql("SELECT xmin::text FROM sync_customers");
  const before = await versions();
  expect(await sync({ infer: true })).toMatchObject({ unchanged: 2 });
  expect(await versions()).toEqual(before);
});

test("a declaration during a run ends it before any value is stored unconverted", async () => {
  await source.sql(holding(plans("yes")));
  // The run has read its rows by the time that it waits for this lock.
  const { running } = await api.db.writeBulk(async (tx) => {
    const running = sync().catch((error) => error.message);
    const waits = () =>
      api.sql(`SELECT FROM pg_stat_activity WHERE datname = current_database()
        AND wait_event = 'advisory'`);
    await expect.poll(waits, { timeout: 60_000 }).toHaveLength(1);
    await tx.$executeRaw`INSERT INTO declared_attributes (name, type) VALUES ('plan', 'BOOLEAN')`;
    return { running };
  });
  expect(await running).toContain("declared during the run");
  expect(await sync()).toMatchObject({ created: 1 });
  expect(await planOf("p1")).toBe(true);
});
