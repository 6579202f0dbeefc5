import { encodeId } from "../../../src/ids.ts";
import { keyOf } from "./model.ts";

export const publicId = (customer) => encodeId("Customer", customer.id);

const firstNames = ["Ann", "ann", "Émile", "emile", "Eve", "Zoë", "Ömer", "Otto", "Ян", null];
const lastNames = ["Ávila", "avery", "Zed", "Ng", "O_Neil", "100%", null, null];
const companies = ["Acme", "ACME", "Äcme", "Globex", null];
const start = Date.UTC(2024, 0, 1);
const day = 86_400_000;

/** Times that often tie: in the same millisecond, or only in the same second. */
export function randomTime(random) {
  if (random.chance(0.2)) return start + random.below(5) * 100 * day + random.below(3);
  return start + random.below(500 * day);
}

export function randomFields(random) {
  return {
    firstName: random.pick(firstNames),
    lastName: random.pick(lastNames),
    company: random.pick(companies),
    phone: `555-${random.below(1000)}`,
    attributes: random.pick([{}, { plan: "pro" }, { plan: "free", seats: 1 }]),
  };
}

// From common to rare, so that each way of storing a bitmap is used; then tags whose customers
// crowd one end of an order, which make the walk along its index give up.
const tagRules = {
  half: (random) => random.chance(0.5),
  Often: (random) => random.chance(0.3),
  été: (random) => random.chance(0.1),
  "a, b": (random) => random.chance(0.04),
  seldom: (random) => random.chance(0.007),
  клиент: (random) => random.chance(0.001),
  dormant: (random, c) => c.updatedAt < start + 120 * day || random.chance(0.0003),
  fresh: (_, c) => c.updatedAt > start + 380 * day,
  founder: (_, c) => c.createdAt < start + 120 * day,
  late: (_, c) => c.id > 90_000,
  zs: (_, c) => c.firstName === "Zoë" || c.firstName === "Ян",
  ...Object.fromEntries(
    [1, 2, 3, 4, 5, 6].map((n) => [`x${n}`, (random) => random.chance(0.02 * n)]),
  ),
};

// Either side of three chunk boundaries, and the very last chunk.
const idRanges = [
  [30_500, 33_500],
  [62_500, 65_500],
  [94_500, 97_500],
  [2 ** 31 - 20, 2 ** 31],
];

/** Fills the database by plain SQL, and returns the same customers in memory. */
export async function createWorld(api, random) {
  const world = { customers: new Map(), tags: new Set(), segments: new Map(), serial: 0 };
  const customers = idRanges.flatMap(([from, until]) =>
    Array.from({ length: until - from }, (_, n) => newCustomer(random, from + n)),
  );
  for (const customer of customers) {
    const names = Object.keys(tagRules).filter((name) => tagRules[name](random, customer));
    customer.tags = new Set(names.map(keyOf));
  }
  await api.sql("INSERT INTO tags (name) SELECT unnest($1::text[])", [Object.keys(tagRules)]);
  for (const name of Object.keys(tagRules)) world.tags.add(keyOf(name));
  await insertCustomers(api, world, customers);
  // Customers made through the API will cross the next boundary.
  await api.sql("SELECT setval('customers_id_seq', 127997)");
  return world;
}

export function newCustomer(random, id) {
  return {
    id,
    email: random.chance(0.8) ? `${random.pick(["A", "a", "é", "z_"])}${id}@example.com` : null,
    ...randomFields(random),
    createdAt: randomTime(random),
    updatedAt: randomTime(random),
    trashed: random.chance(0.1),
    tags: new Set(),
  };
}

export async function insertCustomers(api, world, customers) {
  await api.sql(
    `WITH given AS (SELECT * FROM json_to_recordset($1) AS given(id int, email text, "firstName" text,
       "lastName" text, company text, phone text, attributes jsonb, "createdAt" bigint,
       "updatedAt" bigint, trashed boolean, tags text[])),
     inserted AS (
       INSERT INTO customers (id, email, first_name, last_name, company, phone, attributes,
                              created_at, updated_at, trashed_at)
       SELECT id, email, "firstName", "lastName", company, phone, attributes,
              to_timestamp("createdAt" / 1000.0), to_timestamp("updatedAt" / 1000.0),
              CASE WHEN trashed THEN now() END FROM given)
     INSERT INTO customer_tags (customer_id, tag_id)
     SELECT given.id, tags.id FROM given JOIN tags ON tags.key = ANY (given.tags)`,
    [JSON.stringify(customers.map((customer) => ({ ...customer, tags: [...customer.tags] })))],
  );
  for (const customer of customers) world.customers.set(customer.id, customer);
}

export function randomFilter(random, world, { depth = 2, known = false, segments } = {}) {
  const name = () => {
    const key = known || random.chance(0.95) ? random.pick([...world.tags]) : "no such tag";
    return random.chance(0.2) ? ` ${key.toUpperCase()}` : key;
  };
  const nested = () => randomFilter(random, world, { depth: depth - 1, known, segments });
  const usable = segments ?? [...world.segments.keys()];
  const filter = {};
  if (random.chance(0.35)) filter.all = random.several(2, name);
  if (random.chance(0.4)) filter.any = random.several(4, name);
  if (random.chance(0.4)) filter.none = random.several(2, name);
  if (random.chance(0.1)) filter.untagged = random.pick([true, false, false, null]);
  if (usable.length > 0 && random.chance(0.1)) filter.segment = random.pick(usable);
  if (depth > 0) {
    if (random.chance(0.15)) filter.and = random.several(2, nested);
    if (random.chance(0.25)) filter.or = random.several(3, nested);
    if (random.chance(0.2)) filter.not = nested();
  }
  return filter;
}

export function randomCriteria(random, world, options = {}) {
  const time = () => new Date(randomTime(random)).toISOString();
  const wheres = [
    () => ({ firstName: random.several(2, () => random.pick(["ANN", "émile", "Eve", "ян"])) }),
    () => ({ company: ["acme"], lastName: ["zed", "100%"] }),
    () => ({ updatedAt: { from: time() } }),
    () => ({ createdAt: { from: time(), until: time() } }),
    () => ({ attributes: random.pick([{ plan: "pro" }, { seats: 1 }, { seats: "1" }]) }),
  ];
  const searches = ["emile", "E", "acme ZOE", "_", "%", "o_n", "555-1", "ЯН ávila", "  "];
  return {
    filter: random.chance(0.3)
      ? { all: [random.pick([...world.tags])] }
      : randomFilter(random, world, options),
    where: random.chance(0.2) ? random.pick(wheres)() : undefined,
    search: random.chance(0.15) ? random.pick(searches) : undefined,
  };
}
