import { fieldTest, micro, remembered, splitTest, timeTest } from "./conditions.ts";

// The contract, evaluated naively in memory. It shares no code with the product.
// A customer is { id, email, firstName, …, createdAt and updatedAt in ms, trashed, tags: key → ms }.

export const keyOf = (name) => name.trim().toLowerCase();
const fold = remembered((text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase());

/** A test of one customer, or null if the filter asks for nothing. */
function testOf(filter, world) {
  if (!filter) return null;
  const has = (customer) => (name) => customer.tags.has(keyOf(name));
  const nested = (filters) => (filters ?? []).map((part) => testOf(part, world)).filter(Boolean);
  const [anyOf, negated] = [nested(filter.or), testOf(filter.not, world)];
  const tests = [
    filter.all?.length && ((c) => filter.all.every(has(c))),
    filter.any?.length && ((c) => filter.any.some(has(c))),
    filter.none?.length && ((c) => !filter.none.some(has(c))),
    filter.untagged != null && ((c) => (c.tags.size === 0) === filter.untagged),
    ...nested(filter.and),
    anyOf.length && ((c) => anyOf.some((test) => test(c))),
    negated && ((c) => !negated(c)),
    filter.segment && testOf(world.segments.get(filter.segment), world),
    ...(filter.fields ?? []).map((condition) => fieldTest(world.zone, condition)),
    filter.tagged && taggedTest(world.zone, filter.tagged),
    filter.split && splitTest(filter.split),
    filter.search?.trim() && ((c) => meetsSearch(c, filter.search)),
  ].filter(Boolean);
  return tests.length === 0 ? null : (c) => tests.every((test) => test(c));
}

function taggedTest(zone, { tag, at }) {
  const [key, isThen] = [keyOf(tag), timeTest(zone, at)];
  return ({ tags }) => tags.has(key) && isThen(micro(tags.get(key)));
}

export const asksNothing = (filter, world) => testOf(filter, world) === null;

function meetsWhere(customer, where) {
  return Object.entries(where ?? {}).every(([field, wanted]) => {
    const value = customer[field];
    if (field === "attributes") {
      return Object.entries(wanted).every(([key, item]) => value[key] === item);
    }
    if (Array.isArray(wanted)) {
      return (
        wanted.length === 0 || wanted.some((text) => text.toLowerCase() === value?.toLowerCase())
      );
    }
    return !(value < Date.parse(wanted.from)) && !(value >= Date.parse(wanted.until));
  });
}

function meetsSearch(customer, search) {
  const fields = ["firstName", "lastName", "email", "company", "phone"];
  return (search?.match(/\S+/g) ?? []).every((word) =>
    fields.some((field) => fold(customer[field] ?? "").includes(fold(word))),
  );
}

export function matchesOf(world, { filter, where, search, trash = "EXCLUDE" }) {
  const test = testOf(filter, world) ?? (() => true);
  return [...world.customers.values()].filter(
    (c) =>
      (trash === "INCLUDE" || c.trashed === (trash === "ONLY")) &&
      test(c) &&
      meetsWhere(c, where) &&
      meetsSearch(c, search),
  );
}

const sortedBy = {
  UPDATED_AT: "updatedAt",
  CREATED_AT: "createdAt",
  FIRST_NAME: "firstName",
  LAST_NAME: "lastName",
  EMAIL: "email",
  ID: "id",
};

export function sorted(customers, { field, direction }) {
  const keyed = customers.map((customer) => {
    const value = customer[sortedBy[field]];
    return { customer, key: typeof value === "string" ? fold(value) : value };
  });
  const compare = (a, b) => (a === b ? 0 : a === null ? 1 : b === null ? -1 : a < b ? -1 : 1);
  keyed.sort((a, b) => compare(a.key, b.key) || a.customer.id - b.customer.id);
  const ascending = keyed.map(({ customer }) => customer);
  return direction === "ASC" ? ascending : ascending.reverse();
}

/** [key, count] for each tag that any of the customers has: largest first, then by name. */
export function tagCountsOf(customers) {
  const counts = new Map();
  for (const { tags } of customers)
    for (const key of tags.keys()) counts.set(key, (counts.get(key) ?? 0) + 1);
  return [...counts].sort(([a, m], [b, n]) => n - m || (fold(a) < fold(b) ? -1 : 1));
}

/** The filter with each tag's name put through `rename`. */
export function mapNames(filter, rename) {
  if (!filter) return filter;
  const mapped = { ...filter, not: mapNames(filter.not, rename) };
  for (const part of ["all", "any", "none"]) mapped[part] = filter[part]?.map(rename);
  for (const part of ["and", "or"]) mapped[part] = filter[part]?.map((f) => mapNames(f, rename));
  if (filter.tagged) mapped.tagged = { ...filter.tagged, tag: rename(filter.tagged.tag) };
  return mapped;
}

export function namesIn(filter) {
  const names = [];
  mapNames(filter, (name) => names.push(name));
  return names;
}
