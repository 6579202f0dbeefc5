import fc from "fast-check";
import { expect, test } from "vitest";
import { Refusal } from "../../src/errors.ts";
import { readFilter } from "../../src/filter/input.ts";
import { parseExpression } from "../../src/filter/text/parse.ts";
import { printExpression } from "../../src/filter/text/print.ts";

const on = (name, tests) => ({ fields: [{ name, ...tests }] });

test.each([
  ["spent > 500", on("spent", { number: { gt: 500 } })],
  ["spent <=-0.50", on("spent", { number: { lte: -0.5 } })],
  ["spent != 5", { not: on("spent", { number: { eq: 5 } }) }],
  ['"Total Spent" BETWEEN 50 And 250', on("Total Spent", { number: { gte: 50, lte: 250 } })],
  ['city in ("Berlin",Köln , a)', on("city", { text: { in: ["Berlin", "Köln", "a"] } })],
  ["n not in (1,2.0)", { not: on("n", { number: { in: [1, 2] } }) }],
  ["zip in (10115, 01234, 1.0)", on("zip", { text: { in: ["10115", "01234", "1.0"] } })],
  ["n in ()", on("n", { number: { in: [] } })],
  ["n = 1,5", on("n", { text: { eq: "1,5" } })],
  ['n = "5"', on("n", { text: { eq: "5" } })],
  ["phone = +4915550101", on("phone", { text: { eq: "+4915550101" } })],
  ["phone contains 555", on("phone", { text: { contains: "555" } })],
  ["a Starts With b and a ends with c", on("a", { text: { startsWith: "b", endsWith: "c" } })],
  ["member = TRUE", on("member", { boolean: true })],
  ["phone is not set", on("phone", { isSet: false })],
  ["created_at > -30d", on("created_at", { date: { gt: "-30d" } })],
  ["renews = today", on("renews", { date: { eq: "today" } })],
  ["tagged trial > -14d", { tagged: { tag: "trial", at: { gt: "-14d" } } }],
  [
    'tagged "spring sale" between 2026-03-01 and 2026-03-31',
    { tagged: { tag: "spring sale", at: { gte: "2026-03-01", lte: "2026-03-31" } } },
  ],
  ['in split "spring test" from 0 until 10', { split: { seed: "spring test", until: 10 } }],
  ['SEARCH "ada quill"', { search: "ada quill" }],
  ["tagged is set", on("tagged", { isSet: true })],
  ['search = "x"', on("search", { text: { eq: "x" } })],
  ["spent>500", { all: ["spent>500"] }],
])("%s", (expression, input) => {
  expect(parseExpression(expression)).toEqual(readFilter(input));
});

test.each([
  ["city < Berlin", '"<" compares numbers and dates, but "Berlin" is text'],
  ['spent > "500"', "without quotes"],
  ["spent > 1,000", "Write a number as 1234.5"],
  ["n between 1 and today", "both ends must be numbers, or both dates"],
  ["n in (1, today)", "but not a date"],
  ["n in (true)", "but not a boolean"],
  ["city in (New York)", "Text with spaces needs quotes"],
  ['city = ""', "text cannot be blank"],
  ["renews < 2026-02-30", "expected a day such as"],
  ["spent> 500", "needs a space before its operator"],
  ["spent == 500", 'expected a value after "="'],
  ["search ada", "in quotes"],
  ["tagged trial > 5", '"tagged" compares a time'],
  ["in split a from 10 until 5", "cannot end before it starts"],
  ["in split a until 0.001", "in steps of 0.01"],
])("%s is a syntax error", (expression, message) => {
  expect(() => parseExpression(expression)).toThrow(message);
});

const newWords =
  "search tagged split from until between in is set contains starts ends with true today 5 -30d = != > >=5 , a,b spent>500".split(
    " ",
  );

test("every released expression parses to the tree that it did, and prints as it did", () => {
  // The released grammar has only these ways to put one name near another.
  const forms = (a, b) => {
    const [one, other] = [a, b].map((ref) => ({ kind: "tag", ref }));
    const part = { kind: "segment", ref: a };
    return [
      [a, one],
      [`${a} and ${b}`, { kind: "and", of: [one, other] }],
      [`${a} or not ${b}`, { kind: "or", of: [one, { kind: "not", of: other }] }],
      [`not (${a} or ${b})`, { kind: "not", of: { kind: "or", of: [one, other] } }],
      [`in segment ${a} and ${b}`, { kind: "and", of: [part, other] }],
      [`${b} or in segment ${a}`, { kind: "or", of: [other, part] }],
    ];
  };
  const names = [...newWords, "segment", "SEARCH"];
  const released = names.flatMap((a) => names.flatMap((b) => forms(a, b)));
  expect(released.map(([text]) => [text, parseExpression(text)])).toEqual(released);
  expect(released.map(([, tree]) => [printExpression(tree), tree])).toEqual(released);
});

const pieces = [...newWords, ..."()\"'“\\ \n😀", "and", "or", "not", "untagged", "segment"];
const piece = fc.constantFrom(...pieces);
const text = fc
  .oneof(piece, fc.string({ unit: piece, maxLength: 4 }), fc.string({ unit: "grapheme" }))
  .filter((given) => /[^\s\u0085]/.test(given));

test("every condition prints as text that reads back as the same tree", () => {
  const some = (keys, value, more = {}) =>
    fc
      .record(
        { ...Object.fromEntries(keys.map((key) => [key, value])), ...more },
        { requiredKeys: [] },
      )
      .filter((record) => Object.keys(record).length > 0);
  const list = (item) => ({ in: fc.array(item, { maxLength: 3 }) });
  const bounds = ["eq", "gt", "gte", "lt", "lte"];
  const number = fc.oneof(fc.integer(), fc.double({ noNaN: true, noDefaultInfinity: true }));
  const moments = ["Today", "now", "+2w", "-0s", "2026-03-01", " 2026-03-01 09:30:00.5+01:00"];
  const date = some(bounds, fc.constantFrom(...moments));
  const tests = fc.oneof(
    fc.record({ text: some(["eq", "contains", "startsWith", "endsWith"], text, list(text)) }),
    fc.record({ number: some(bounds, number, list(number)) }),
    fc.record({ date }),
    some(["boolean", "isSet"], fc.boolean()),
  );
  const percent = (min, max) => fc.integer({ min, max }).map((steps) => steps / 100);
  const leaf = fc.oneof(
    { weight: 4, arbitrary: fc.tuple(text, tests).map(([name, given]) => on(name, given)) },
    { weight: 2, arbitrary: fc.record({ tagged: fc.record({ tag: text, at: date }) }) },
    fc.record({
      split: fc.record({ seed: text, from: percent(0, 5_000), until: percent(5_000, 10_000) }),
    }),
    fc.record({ search: text }),
    fc.record({ all: fc.array(text, { maxLength: 2 }) }),
  );
  const { input } = fc.letrec((again) => {
    const parts = fc.array(again("input"), { maxLength: 3 });
    const branches = [{ and: parts }, { or: parts }, { not: again("input") }];
    return { input: fc.oneof({ maxDepth: 2 }, leaf, ...branches.map((part) => fc.record(part))) };
  });
  fc.assert(
    fc.property(input, (given) => {
      const filter = readFilter(given);
      expect(parseExpression(printExpression(filter))).toEqual(filter);
    }),
    { seed: 1, numRuns: 2_000 },
  );
});

test("any run of the language's words gives a filter that reads back, or a clean error", () => {
  const kinds = new Set();
  fc.assert(
    fc.property(fc.array(piece, { minLength: 3, maxLength: 4 }), (words) => {
      let filter;
      try {
        filter = parseExpression(words.join(" "));
      } catch (error) {
        if (error instanceof Refusal && /^Syntax error at position/.test(error.message)) return;
        throw error;
      }
      expect(parseExpression(printExpression(filter))).toEqual(filter);
      kinds.add(filter?.kind);
    }),
    { seed: 1, numRuns: 10_000 },
  );
  expect([...kinds]).toEqual(expect.arrayContaining(["field", "not", "and", "or"]));
});
