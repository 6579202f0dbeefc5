import { beforeAll, describe, expect, test } from "vitest";
import { encodeId } from "../../src/ids.ts";
import { useApi } from "../support/api.ts";
import { runCommand } from "../support/command.ts";
import { SaveSegment } from "../support/operations.ts";
import { createRandom } from "./model/random.ts";

const api = useApi();
const random = createRandom(14);
const long = "x".repeat(300);

// Three chunks. In the last the amounts are finer, so that its slices have another scale.
const customers = [0, 32_000, 64_000].flatMap((start, chunk) =>
  Array.from({ length: 900 }, (_, n) => {
    const usual = (random.below(60_000) - 9_000) / (chunk === 2 ? 1_000 : 100);
    const odd = ["19.990", "n/a", "01234", 1e-9, 3e18, -3e18, null, undefined, [5], 0];
    const cities = [
      "Berlin",
      "Berlin",
      " BERLIN",
      "Köln",
      "Köln",
      "Oslo",
      5,
      true,
      long,
      "",
      null,
      {},
    ];
    return {
      id: start + n + 1,
      email: random.chance(0.9)
        ? `${start + n}@${random.pick(["a.example", "A.example", "b.example"])}`
        : null,
      trashed: random.chance(0.05),
      tags: ["a", "b", "c"].filter(() => random.chance(0.6)).concat(n < 3 ? "few" : []),
      attributes: {
        spent: random.chance(0.9) ? usual : random.pick(odd),
        orders: random.below(4),
        city: random.chance(0.5) ? random.pick(cities) : `town ${random.below(12)}`,
        likes: random.several(3, () => random.pick(["tea", "Tea", "cake", "jam", "figs"])),
      },
    };
  }),
);

const audiences = {
  "": () => true,
  "a and not b": (c) => c.tags.includes("a") && !c.tags.includes("b"),
  few: (c) => c.tags.includes("few"),
  "orders > 3": () => false,
  "orders = 1 or c": (c) => c.attributes.orders === 1 || c.tags.includes("c"),
};
const matchesOf = (expression) => customers.filter((c) => !c.trashed && audiences[expression](c));
const ask = (expression, fields) =>
  api.call(`query ($filter: TagFilter) { customers(filter: $filter) { ${fields} } }`, {
    filter: { expression },
  });

beforeAll(async () => {
  await api.sql("INSERT INTO tags (name) VALUES ('a'), ('b'), ('c'), ('few')");
  await api.sql(
    `WITH given AS (SELECT * FROM json_to_recordset($1)
       AS given(id int, email text, trashed boolean, tags text[], attributes jsonb)),
     inserted AS (INSERT INTO customers (id, email, attributes, trashed_at)
       SELECT id, email, attributes, CASE WHEN trashed THEN now() END FROM given)
     INSERT INTO customer_tags SELECT given.id, tags.id FROM given JOIN tags ON name = ANY (given.tags)`,
    [JSON.stringify(customers)],
  );
});

function breakdownOf(values, first) {
  const isSet = (value) => value != null && value !== "" && value.length !== 0;
  const keysOf = (value) =>
    new Set(
      [value]
        .flat()
        .flatMap((item) => (typeof item === "object" ? [] : `${item}`.trim().toLowerCase())),
    );
  const held = values.filter(isSet).map(keysOf);
  const counts = new Map();
  for (const key of held.flatMap((keys) => [...keys])) counts.set(key, (counts.get(key) ?? 0) + 1);
  const listed = [...counts].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1)).slice(0, first);
  const other = held.filter((keys) => !listed.some(([key]) => keys.has(key))).length;
  return { listed, other, missing: values.length - held.length };
}

/** In billionths, so that sums are exact. */
function statisticsOf(values) {
  const exact = (value) =>
    Math.abs(value) > 1e9 ? BigInt(value) * 10n ** 9n : BigInt(Math.round(value * 1e9));
  const numbers = values
    .flatMap((value) =>
      typeof value === "number" || value === "19.990" ? exact(Number(value)) : [],
    )
    .sort((a, b) => (a < b ? -1 : 1));
  const count = numbers.length;
  if (count === 0) return { count, sum: 0, mean: null, median: null, min: null, max: null };
  const sum = numbers.reduce((total, number) => total + number);
  const middle = numbers[(count - 1) >> 1] + numbers[count >> 1];
  const read = (billionths, power = 9) => Number(`${billionths}e-${power}`);
  return {
    count,
    sum: read(sum),
    mean: read((sum * 10n ** 30n) / BigInt(count), 39),
    median: read(middle * 5n, 10),
    min: read(numbers[0]),
    max: read(numbers.at(-1)),
  };
}

const states = {
  undeclared: async () => {},
  async "indexed in two chunks of three"() {
    await api.sql(`INSERT INTO declared_attributes (name, type)
      VALUES ('spent', 'NUMBER'), ('orders', 'NUMBER'), ('city', 'TEXT'), ('likes', 'TEXT');
      SELECT index_chunk(field_id, chunk) FROM index_backlog() WHERE chunk <> 1`);
  },
  indexed: () => api.sql("SELECT index_chunk(field_id, chunk) FROM index_backlog()"),
  async "indexed, and freshly written"() {
    for (const customer of customers.filter(({ id }) => id % 50 === 7)) {
      Object.assign(customer.attributes, { spent: random.below(9_000) / 8 - 100, city: "Oslo" });
      await api.sql("UPDATE customers SET attributes = $2 WHERE id = $1", [
        customer.id,
        customer.attributes,
      ]);
    }
  },
};

describe.each(Object.keys(states))("with the attributes %s", (state) => {
  beforeAll(states[state]);

  test("a breakdown agrees with a naive count", async () => {
    for (const expression of Object.keys(audiences)) {
      for (const by of ["city", "likes", "orders", "email_domain"]) {
        const first = random.pick([0, 1, 3, 20]);
        const { breakdown } = await ask(
          expression,
          `breakdown(by: "${by}", first: ${first}) { values { value count } other missing }`,
        );
        const { values, ...rest } = breakdown;
        const given = matchesOf(expression).map((c) =>
          by in c.attributes ? c.attributes[by] : c.email?.split("@")[1],
        );
        expect(
          {
            listed: values.map(({ value, count }) => [value.trim().toLowerCase(), count]),
            ...rest,
          },
          `${by} of ${expression}`,
        ).toEqual(breakdownOf(given, first));
      }
    }
    const { breakdown } = await ask("", 'breakdown(by: "city") { values { value } }');
    expect(breakdown.values).toContainEqual({ value: "Berlin" });
  });

  test("statistics are exact in decimal", async () => {
    for (const expression of Object.keys(audiences)) {
      for (const of of ["spent", "orders", "city"]) {
        const { statistics } = await ask(
          expression,
          `statistics(of: "${of}") { count sum mean median min max }`,
        );
        const given = matchesOf(expression).map(({ attributes }) => attributes[of]);
        expect(statistics, `${of} of ${expression}`).toEqual(statisticsOf(given));
      }
    }
    const { statistics } = await ask(
      "spent between -80 and -2.5",
      'statistics(of: "spent") { count sum mean median min max }',
    );
    const negative = matchesOf("")
      .map((c) => c.attributes.spent)
      .filter((v) => typeof v === "number" && v >= -80 && v <= -2.5);
    expect(statistics).toEqual(statisticsOf(negative));
  });
});

test("steps narrow in the order written, from what the other arguments admit", async () => {
  await api.call(SaveSegment, { name: "keen", filter: { expression: "orders = 1 or c" } });
  const { steps, totalCount } = await api.call(`{
    customers(filter: { expression: "in segment keen and a and not b" }, search: "b.example") {
      totalCount steps { expression remaining } } }`);
  const keen = matchesOf("orders = 1 or c").filter(({ email }) => email?.includes("b.example"));
  expect(steps).toEqual([
    { expression: "in segment keen", remaining: keen.length },
    { expression: "a", remaining: keen.filter(({ tags }) => tags.includes("a")).length },
    { expression: "not b", remaining: keen.filter(audiences["a and not b"]).length },
  ]);
  expect(totalCount).toBe(steps[2].remaining);
  expect(await ask("", "steps { remaining }")).toEqual({ steps: [] });
});

const Overlap = "query ($filters: [TagFilter!]!) { overlap(filters: $filters) { in count } }";

test("an overlap gives every region", async () => {
  for (const chosen of [["few", "a and not b"], Object.keys(audiences)]) {
    const regions = await api.call(Overlap, {
      filters: chosen.map((expression) => ({ expression })),
    });
    expect(new Set(regions.map((region) => `${region.in}`)).size).toBe(2 ** chosen.length);
    for (const region of regions) {
      const inside = matchesOf("").filter((c) =>
        chosen.every((e, at) => audiences[e](c) === region.in[at]),
      );
      expect(region.count, `${region.in}`).toBe(inside.length);
    }
  }
  expect((await api.refusal(Overlap, { filters: [{}] })).code).toBe("BAD_USER_INPUT");
  expect((await api.refusal(Overlap, { filters: Array(6).fill({}) })).code).toBe("LIMIT_EXCEEDED");
});

test("segments and verdicts are right, and take as many statements for any page", async () => {
  await api.call(SaveSegment, {
    name: "Both",
    filter: { expression: "in segment keen and a and not b" },
  });
  await api.call(SaveSegment, { name: "new", filter: { expression: "tagged few > -1d" } });
  async function page(first) {
    api.statements.length = 0;
    const { nodes } = await api.call(`{
      customers(first: ${first}, trash: INCLUDE, orderBy: { field: ID, direction: ASC }) { nodes {
        segments { name }
        explain(filter: { expression: "not (in segment keen or few) and not b" }) { expression holds depth } } } }`);
    return { nodes, statements: api.statements.length };
  }
  const { nodes, statements } = await page(120);
  expect((await page(2)).statements).toBe(statements);

  for (const [at, { segments, explain }] of nodes.entries()) {
    const c = customers[at];
    const [keen, few, b] = [
      audiences["orders = 1 or c"](c),
      audiences.few(c),
      c.tags.includes("b"),
    ];
    const names = [keen && audiences["a and not b"](c) && "Both", keen && "keen", few && "new"];
    expect(segments.map(({ name }) => name)).toEqual(c.trashed ? [] : names.filter(Boolean));
    expect(explain.map(Object.values)).toEqual([
      ["not (in segment keen or few) and not b", !(keen || few) && !b, 0],
      ["not (in segment keen or few)", !(keen || few), 1],
      ["in segment keen or few", keen || few, 2],
      ["in segment keen", keen, 3],
      ["orders = 1 or c", keen, 4],
      ["orders = 1", c.attributes.orders === 1, 5],
      ["c", c.tags.includes("c"), 5],
      ["few", few, 3],
      ["not b", !b, 1],
    ]);
  }
});

test.each([
  '{ customers { breakdown(by: "ctiy") { other } } }',
  '{ customers { statistics(of: "ctiy") { sum } } }',
  '{ customers(filter: { expression: "ctiy = x" }) { steps { remaining } } }',
  '{ overlap(filters: [{}, { expression: "ctiy = x" }]) { count } }',
  `{ customer(id: "${encodeId("Customer", 1)}") { explain(filter: { expression: "ctiy = x" }) { holds } } }`,
])("an unknown field is an error that names the nearest: %s", async (document) => {
  expect(await api.refusal(document)).toEqual({
    code: "BAD_USER_INPUT",
    message: 'There is no field or attribute "ctiy". Did you mean "city"?',
  });
});

test("many summaries at once are past the cost limit", async () => {
  const fields = Array.from({ length: 30 }, (_, n) => `b${n}: breakdown(by: "city") { other }`);
  expect((await api.refusal(`{ customers { ${fields} } }`)).code).toBe("LIMIT_EXCEEDED");
});

test("`search` prints the steps and a breakdown", async () => {
  const args = ["search", "a and not b", "--steps", "--breakdown", "email_domain"];
  const { stdout } = await runCommand(args, { env: { DATABASE_URL: api.databaseUrl } });
  const matches = matchesOf("a and not b");
  const count = (test) => matches.filter(test).length;
  expect(stdout).toMatch(new RegExp(`^${matches.length} +not b$`, "m"));
  expect(stdout).toMatch(
    new RegExp(`^${count(({ email }) => email?.includes("@b"))} +b.example$`, "m"),
  );
  expect(stdout).toMatch(new RegExp(`^${count(({ email }) => !email)} +\\(no value\\)$`, "m"));
});
