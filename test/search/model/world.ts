import { encodeId } from "../../../src/ids.ts";
import { keyOf } from "./model.ts";
import {
  daysIn,
  randomAttributes,
  randomCondition,
  randomDateTest,
  randomSplit,
  randomTime,
  searches,
} from "./values.ts";

export const publicId = (customer) => encodeId("Customer", customer.id);

const firstNames = ["Ann", "ann", "Émile", "emile", "Eve", "Zoë", "Ömer", "Otto", "Ян", null];
const lastNames = ["Ávila", "avery", "Zed", "Ng", "O_Neil", "100%", null, null];
const companies = ["Acme", "ACME", "Äcme", "Globex", null];
/** As only plain SQL can store them. */
const untidyCompanies = ["Acme  Ltd", " acme ltd", "Acme\u00a0Ltd", "Straße AG", "", " "];
const domains = ["example.com", "example.com", "Mail.Example", "bücher.example"];

export function randomFields(random) {
  return {
    firstName: random.pick(firstNames),
    lastName: random.pick(lastNames),
    company: random.pick(companies),
    phone: random.chance(0.7)
      ? `555-${random.below(1000)}`
      : random.pick([null, "5550123", "+49 30 1234"]),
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
  dormant: (random, c) => c.updatedAt < daysIn(120) || random.chance(0.0003),
  fresh: (_, c) => c.updatedAt > daysIn(380),
  founder: (_, c) => c.createdAt < daysIn(120),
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
  const world = {
    customers: new Map(),
    tags: new Set(),
    segments: new Map(),
    zone: "UTC",
    serial: 0,
  };
  const customers = idRanges.flatMap(([from, until]) =>
    Array.from({ length: until - from }, (_, n) => newCustomer(random, from + n)),
  );
  for (const customer of customers) {
    const names = Object.keys(tagRules).filter((name) => tagRules[name](random, customer));
    customer.tags = new Map(names.map((name) => [keyOf(name), randomTime(random)]));
  }
  await api.sql("INSERT INTO tags (name) SELECT unnest($1::text[])", [Object.keys(tagRules)]);
  for (const name of Object.keys(tagRules)) world.tags.add(keyOf(name));
  await insertCustomers(api, world, customers);
  // Customers made through the API will cross the next boundary.
  await api.sql("SELECT setval('customers_id_seq', 127997)");
  return world;
}

export function newCustomer(random, id) {
  const fields = randomFields(random);
  const mailbox = `${random.pick(["A", "a", "é", "z_"])}${id}`;
  return {
    id,
    email: random.chance(0.8) ? `${mailbox}@${random.pick(domains)}` : null,
    externalId: random.pick([`C-${id}`, `${id}`, `0${id}`, null]),
    ...fields,
    company: random.chance(0.05) ? random.pick(untidyCompanies) : fields.company,
    attributes: { ...fields.attributes, ...randomAttributes(random, { whole: id >= 96_000 }) },
    createdAt: randomTime(random),
    updatedAt: randomTime(random),
    trashed: random.chance(0.1),
    tags: new Map(),
  };
}

export async function insertCustomers(api, world, customers) {
  await api.sql(
    `WITH given AS (SELECT * FROM json_to_recordset($1) AS given(id int, email text, "externalId" text,
       "firstName" text, "lastName" text, company text, phone text, attributes jsonb, "createdAt" bigint,
       "updatedAt" bigint, trashed boolean, tags json)),
     inserted AS (
       INSERT INTO customers (id, email, external_id, first_name, last_name, company, phone, attributes,
                              created_at, updated_at, trashed_at)
       SELECT id, email, "externalId", "firstName", "lastName", company, phone, attributes,
              to_timestamp("createdAt" / 1000.0), to_timestamp("updatedAt" / 1000.0),
              CASE WHEN trashed THEN now() END FROM given)
     INSERT INTO customer_tags (customer_id, tag_id, tagged_at)
     SELECT given.id, tags.id, to_timestamp(held.value::bigint / 1000.0)
     FROM given, json_each_text(given.tags) held JOIN tags ON tags.key = held.key COLLATE "C"`,
    [JSON.stringify(customers.map((c) => ({ ...c, tags: Object.fromEntries(c.tags) })))],
  );
  for (const customer of customers) world.customers.set(customer.id, customer);
}

/** A field, `tagged`, `split` or `search` condition. `name` gives a tag's. */
export function randomLeaf(random, name) {
  if (random.chance(0.6)) return { fields: [randomCondition(random)] };
  if (random.chance(0.5)) return { tagged: { tag: name(), at: randomDateTest(random) } };
  return random.chance(0.5) ? { split: randomSplit(random) } : { search: random.pick(searches) };
}

export function randomFilter(random, world, options = {}) {
  const { depth = 2, known = false, plain = false, segments } = options;
  const name = () => {
    const key = known || random.chance(0.95) ? random.pick([...world.tags]) : "no such tag";
    return random.chance(0.2) ? ` ${key.toUpperCase()}` : key;
  };
  const nested = () => randomFilter(random, world, { ...options, depth: depth - 1 });
  const usable = segments ?? [...world.segments.keys()];
  const filter = {};
  // Fewer tags beside a condition, or most filters would come to nobody.
  const isMixed = !plain && random.chance(0.6);
  if (isMixed) Object.assign(filter, randomLeaf(random, name));
  if (random.chance(isMixed ? 0.1 : 0.35)) filter.all = random.several(2, name);
  if (random.chance(isMixed ? 0.2 : 0.4)) filter.any = random.several(4, name);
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
  return {
    filter: random.chance(0.15)
      ? { all: [random.pick([...world.tags])] }
      : randomFilter(random, world, options),
    where: random.chance(0.2) ? random.pick(wheres)() : undefined,
    search: random.chance(0.15) ? random.pick(searches) : undefined,
  };
}
