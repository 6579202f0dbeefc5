import { createHash } from "node:crypto";

// Fields, times and splits, evaluated naively. Numbers and times are whole BigInts, so nothing rounds.

const day = 86_400_000;

export function remembered(work) {
  const results = new Map();
  return (...given) => {
    const key = given.length === 1 ? given[0] : given.join();
    if (!results.has(key)) results.set(key, work(...given));
    return results.get(key);
  };
}

const textKey = remembered((text) =>
  text.trim().replace(/\s+/g, " ").toUpperCase().toLowerCase().normalize("NFC"),
);

/** In units of 10^-400. */
const exactly = remembered((number) => {
  const [, whole, fraction = "", power = 0] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/.exec(number);
  return BigInt(whole + fraction) * 10n ** BigInt(400 - fraction.length + Number(power));
});

function asNumber(value) {
  const isPlain = typeof value === "string" && /^-?(0|[1-9]\d*)(\.\d+)?$/.test(value);
  return isPlain || typeof value === "number" ? exactly(value) : undefined;
}

function asTexts(value) {
  const digits = { useGrouping: false, maximumSignificantDigits: 21 };
  const spell = (item) => (/e/.test(item) ? item.toLocaleString("en", digits) : `${item}`);
  return [value]
    .flat()
    .filter((item) => item !== undefined && typeof item !== "object")
    .map((item) => textKey(typeof item === "number" ? spell(item) : `${item}`));
}

const clockOf = remembered(
  (timeZone) => new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" }),
);

function offsetAt(zone, time) {
  const [, sign, ...parts] = /GMT(?:([+-])(\d\d):(\d\d)(?::(\d\d))?)?$/.exec(
    clockOf(zone).format(time),
  );
  const [hours, minutes, seconds] = parts.map((part) => Number(part ?? 0));
  return (sign === "-" ? -1000 : 1000) * (hours * 3600 + minutes * 60 + seconds);
}

/** The instants at which the zone's clocks show `wall`; or would have, had they not gone forward. */
function instantsOf(zone, wall) {
  const guesses = [wall - day, wall + day].map((near) => wall - offsetAt(zone, near));
  const shown = guesses.filter((time) => time + offsetAt(zone, time) === wall);
  return shown.length > 0 ? shown : [guesses[0]];
}

export const micro = (ms) => BigInt(ms) * 1000n;

/** ISO 8601 text as microseconds: its first, and its last. */
const spanOf = remembered((zone, text) => {
  const [, date, clock, fraction = "", offset] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d+))?(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ??
    [];
  if (!date || !new Date(date).toJSON()?.startsWith(date)) return undefined;
  if (!clock) {
    const start = (wall) => micro(Math.min(...instantsOf(zone, wall)));
    return [start(Date.parse(date)), start(Date.parse(date) + day) - 1n];
  }
  const written = Date.parse(`${date}T${clock}${offset ?? "Z"}`);
  const time = micro(offset ? written : Math.max(...instantsOf(zone, written)));
  return Array(2).fill(time + BigInt(fraction.padEnd(6, "0")));
});

/** No stored time lies near these, so neither the clock nor summer time can matter. */
export const offsets = { "-6h": -day / 4, "+2w": 14 * day, "-200y": -200 * 365 * day };

function momentSpan(zone, moment) {
  return moment in offsets
    ? Array(2).fill(micro(Date.now() + offsets[moment]))
    : spanOf(zone, moment);
}

/** A test of a BigInt, where `span` gives the least and the greatest that a bound stands for. */
function ordered(bounds, span) {
  const tests = Object.entries(bounds).map(([op, bound]) => {
    const spans = [bound].flat().map(span);
    const [first, last] = spans[0] ?? [];
    const equal = (value) => spans.some(([from, to]) => from <= value && value <= to);
    return {
      eq: equal,
      in: equal,
      gt: (value) => value > last,
      gte: (value) => value >= first,
      lt: (value) => value < first,
      lte: (value) => value <= last,
    }[op];
  });
  return (value) => value !== undefined && tests.every((test) => test(value));
}

export const timeTest = (zone, bounds) => ordered(bounds, (moment) => momentSpan(zone, moment));

function textTest(tests) {
  const each = Object.entries(tests).map(([op, given]) => {
    const wanted = [given].flat().map((text) => textKey(text));
    if (op === "eq" || op === "in") return (text) => wanted.includes(text);
    return (text) => text[op === "contains" ? "includes" : op](wanted[0]);
  });
  return (value) => each.every((test) => asTexts(value).some(test));
}

const ownFields = {
  email: (c) => c.email,
  email_domain: (c) => c.email?.split("@")[1],
  external_id: (c) => c.externalId,
  first_name: (c) => c.firstName,
  last_name: (c) => c.lastName,
  company: (c) => c.company,
  phone: (c) => c.phone,
  created_at: (c) => new Date(c.createdAt).toJSON(),
  updated_at: (c) => new Date(c.updatedAt).toJSON(),
};

export function fieldTest(zone, { name, text, number, date, boolean, isSet }) {
  const read = ownFields[name] ?? ((c) => c.attributes[name.replace(/^attributes\./, "")]);
  const isNumber = number && ordered(number, (bound) => [exactly(bound), exactly(bound)]);
  const isDate = date && timeTest(zone, date);
  const hasValue = (value) =>
    value != null && (typeof value === "string" ? value.trim() : value).length !== 0;
  const tests = [
    text && textTest(text),
    number && ((value) => isNumber(asNumber(value))),
    date && ((value) => typeof value === "string" && isDate(spanOf(zone, value)?.[0])),
    boolean !== undefined &&
      ((value) => typeof value !== "object" && `${value}`.toLowerCase() === `${boolean}`),
    isSet !== undefined && ((value) => hasValue(value) === isSet),
  ].filter(Boolean);
  return (customer) => tests.every((test) => test(read(customer)));
}

/** Each position's rank after an inside-out Fisher-Yates shuffle. */
const ranksOf = remembered((seed) => {
  const draws = createHash("shake256", { outputLength: 128_000 }).update(seed).digest();
  const [order, ranks] = [[], []];
  for (let n = 0; n < 32_000; n++) {
    const other = draws.readUInt32BE(4 * n) % (n + 1);
    order.push(n);
    [order[n], order[other]] = [order[other], n];
  }
  for (const [rank, position] of order.entries()) ranks[position] = rank;
  return ranks;
});

const turnOf = remembered((seed, chunk) => {
  const bytes = Buffer.from(chunk.toString(16).padStart(8, "0"), "hex");
  return createHash("sha256").update(seed).update(bytes).digest().readUInt32BE();
});

export function splitTest({ seed, from = 0, until }) {
  const ranks = ranksOf(seed);
  return ({ id }) => {
    const point = ranks[(id + turnOf(seed, Math.floor(id / 32_000))) % 32_000] / 320;
    return from <= point && point < until;
  };
}
