import { offsets } from "./conditions.ts";

// Stored values, and conditions whose bounds fall on them and beside them.

const start = Date.UTC(2024, 0, 1);
export const day = 86_400_000;
export const daysIn = (days) => start + days * day;

/** Havana's clocks change at midnight, and Lord Howe's by half an hour. */
export const zones = ["UTC", "Europe/Berlin", "America/Havana", "Australia/Lord_Howe"];

export const naturalTypes = { spent: "NUMBER", city: "TEXT", renews: "DATE", member: "BOOLEAN" };

/** Times that often tie: in the same millisecond, or only in the same second. */
export function randomTime(random) {
  if (random.chance(0.2)) return daysIn(random.below(5) * 100) + random.below(3);
  return start + random.below(500 * day);
}

const numbers = [
  ...[0, 1, 9, 10, 64, 19.99, 500, 500.01, -1, -0.01, -64, -19.99, 0.1, 0.3, 0.1 + 0.2],
  ...[0.000001, 1e-7, -1e-7, 5e-324, 999_999_999_999, 1e12, 2 ** 53, 1e18, -1e18, 1e21, 1e300],
];
const numerals = ["19.990", "500", "-0", "-64.0", "9007199254740993", `500.${"0".repeat(30)}1`];
const long = "long ".repeat(60);
const texts = [
  ...["Berlin", "berlin", " BERLIN ", "Köln", "Ko\u0308ln", "Koln", "New York", "new\u00a0 york"],
  ...["Straße", "STRASSE", "Москва", "01234", "1234", "100%", "a_b", 'say "hi"', "a\\b", "[1]"],
  ...[`${long}a`, `${long}b`],
];
const dates = [
  ...["2024-03-10", "2024-03-31", "2024-10-27", "2024-11-03", "2024-11-02", "2024-02-29"],
  ...[
    "2024-03-31T02:30",
    "2024-10-27 02:30:00",
    "2024-11-03T04:30:00Z",
    "2024-03-31T23:59:59.999999",
  ],
  ...["2024-03-31T00:00:00+02:00", "2024-03-30T23:00:00Z", "1970-01-01T00:00:00Z", "1969-12-31"],
  ...["1969-12-31T23:59:59.5Z", "1950-06-01", "2200-01-01T00:00Z", "9999-12-31"],
];
const booleans = [true, false, "true", "FALSE"];
const oddities = [null, "", " ", [], {}, [null], [["Berlin"]], { a: 1 }, [5], [true], "n/a", "yes"];
const nearMisses = ["1e3", "+5", "5.", " 5", "1,5", "2023-02-29", "2024-13-01", "31.03.2024"];

const amount = (random) => (random.below(120_000) - 20_000) / 100;
const someDay = (random) => new Date(randomTime(random)).toJSON().slice(0, 10);
const mostly = (random, usual, others) => (random.chance(0.7) ? usual : random.pick(others));

export function randomValue(random, name) {
  if (random.chance(0.12)) {
    return random.pick(random.pick([oddities, nearMisses, numbers, texts, dates, booleans]));
  }
  if (name === "spent") return mostly(random, amount(random), [...numbers, ...numerals]);
  if (name === "renews") return mostly(random, someDay(random), dates);
  if (name === "member") return random.pick(booleans);
  if (random.chance(0.1)) return random.several(3, () => random.pick([...texts, 1234, true]));
  return mostly(random, random.pick(texts), ["Berlin", `town ${random.below(40)}`]);
}

/** With `whole`, amounts have no decimals: a chunk of those has to be scaled again later. */
export function randomAttributes(random, { whole = false } = {}) {
  const names = Object.keys(naturalTypes).filter(() => random.chance(0.8));
  const attributes = Object.fromEntries(names.map((name) => [name, randomValue(random, name)]));
  if (whole && "spent" in attributes) attributes.spent = random.below(1_000);
  if (random.chance(0.05)) attributes.email = random.pick(texts);
  return attributes;
}

/** One or two of the operators, each with a value from `make`. */
function someOf(random, operators, make) {
  const chosen = [random.pick(operators), ...(random.chance(0.3) ? [random.pick(operators)] : [])];
  const list = () => random.several(random.pick([2, 4, 30, 90]), () => make("in"));
  return Object.fromEntries(chosen.map((op) => [op, op === "in" ? list() : make(op)]));
}

const comparisons = ["eq", "gt", "gte", "lt", "lte"];

export function randomDateTest(random) {
  const moment = () =>
    random.pick([
      random.pick(dates),
      random.pick(dates),
      someDay(random),
      new Date(randomTime(random)).toJSON(),
      new Date(daysIn(random.below(5) * 100) + random.below(3)).toJSON(),
      random.pick(Object.keys(offsets)),
    ]);
  return random.chance(0.2)
    ? { gte: moment(), lte: moment() }
    : someOf(random, comparisons, moment);
}

const ownTexts = {
  email: ["A31000@EXAMPLE.com", "é63000@mail.example", "z_95000@example.com", "@Bücher.example"],
  email_domain: ["EXAMPLE.com", "mail.example", "BÜCHER.example", "bucher.example"],
  external_id: ["c-31000", "C-63000", "95001", "031002"],
  first_name: ["ANN", "Émile", "emile", "zoe", "ЯН"],
  last_name: ["ávila", "avila", "o_neil", "100%", "ng"],
  company: ["acme", "äcme", "Acme Ltd", "STRASSE AG"],
  phone: ["555-1", "555-77", "5550123", "+49 30 1234"],
};

function randomTextTest(random, pool) {
  const operators = ["eq", "eq", "in", "in", "contains", "startsWith", "endsWith"];
  return someOf(random, operators, (op) => {
    const text = random.pick(pool);
    const length = 1 + random.below(text.length);
    const part = { startsWith: text.slice(0, length), endsWith: text.slice(-length) };
    const cut = op === "contains" ? text.slice(random.below(length), length) : (part[op] ?? text);
    return cut.trim() ? cut : text;
  });
}

export function randomCondition(random, name = randomField(random)) {
  const natural = naturalTypes[name] ?? (name.endsWith("_at") ? "DATE" : "TEXT");
  const type = mostly(random, natural, ["NUMBER", "TEXT", "DATE", "BOOLEAN", "ANY", natural]);
  if (type === "ANY") return { name, isSet: random.chance(0.5) };
  if (type === "BOOLEAN") return { name, boolean: random.chance(0.5) };
  if (type === "DATE") return { name, date: randomDateTest(random) };
  if (type === "TEXT") {
    const others = ["town 7", "true", "19.99", "500", "0.0000001", "2024-03-31"];
    return { name, text: randomTextTest(random, ownTexts[name] ?? [...texts, ...others]) };
  }
  const bound = () => mostly(random, random.pick(numbers), [amount(random), 499.9999999, 5550123]);
  const between = random.chance(0.2) && { gte: bound(), lte: bound() };
  return { name, number: between || someOf(random, [...comparisons, "in"], bound) };
}

export const ownFields = [...Object.keys(ownTexts), "created_at", "updated_at", "attributes.email"];

const randomField = (random) => mostly(random, random.pick(Object.keys(naturalTypes)), ownFields);

export function randomSplit(random) {
  const [from, until] = [0, 0].map(() => random.below(10_001) / 100).sort((a, b) => a - b);
  const range = random.pick([{ from, until }, { until }, { from, until: 100 }]);
  return { seed: random.pick(["spring test", "Spring Test", "é"]), ...range };
}

export const searches = ["emile", "E", "acme ZOE", "_", "%", "o_n", "555-1", "ЯН ávila", "  "];
