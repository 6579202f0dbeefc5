import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { Refusal } from "../../src/errors.ts";
import { readFilter } from "../../src/filter/input.ts";
import { parseExpression } from "../../src/filter/text/parse.ts";
import { printExpression } from "../../src/filter/text/print.ts";
import { useApi } from "../support/api.ts";
import { addCustomers, namesOf } from "../support/customers.ts";
import { SaveSegment, Search } from "../support/operations.ts";

const api = useApi();

beforeAll(async () => {
  await addCustomers(api, {
    ann: ["a", "spring sale"],
    bob: ["b", "c", "not"],
    cy: ["c", "o'brien", 'say "hi"', "in"],
    dee: [],
  });
  await api.call(SaveSegment, { name: "Has C", filter: { all: ["c"] } });
});

test.each([
  ["a or b and c", ["ann", "bob"]],
  ["(a or b) and c", ["bob"]],
  ["NOT a And nOt b", ["cy", "dee"]],
  ["not (a OR b)", ["cy", "dee"]],
  ["not not a", ["ann"]],
  ['"spring sale"', ["ann"]],
  ["'spring sale' or ‘not’", ["ann", "bob"]],
  ["“Spring Sale” or „not“", ["ann", "bob"]],
  ['o\'brien and "say \\"hi\\"" and in', ["cy"]],
  ["Untagged or a", ["ann", "dee"]],
  ['in segment "has c" and not b', ["cy"]],
  [" \n", ["ann", "bob", "cy", "dee"]],
])("%s", async (expression, names) => {
  expect(await namesOf(api, { filter: { expression } })).toEqual(names);
});

test.each([
  ["a and", 'position 6: expected a tag, "not" or "(", but found the end'],
  ["(a or b", 'position 8: expected "and", "or" or ")", but found the end'],
  [
    "spring sale",
    'position 8: expected "and", "or" or the end, but found "sale". A name with spaces',
  ],
  ["😀 )", 'position 3: expected "and", "or" or the end, but found ")"'],
  ['a or "b', 'position 6: expected a closing "'],
  ["()", 'position 2: expected a tag, "not" or "(", but found ")"'],
  ["in segment or", "position 12: expected a segment's name"],
])("%s is a syntax error", async (expression, message) => {
  expect((await api.refusal(Search, { filter: { expression } })).message).toContain(message);
});

test.each(["(", "not "])("endless %j is refused, not overflowed", async (opening) => {
  const expression = opening.repeat(100_000);
  expect((await api.refusal(Search, { filter: { expression } })).code).toBe("LIMIT_EXCEEDED");
});

const pieces = [..."()\"'“”„‘’«»\\ \n\u0085,a😀", "and", "OR", "not", "untagged", "in", "segment"];
const awkward = fc.string({
  unit: fc.constantFrom(...pieces, " and ", " in segment "),
  maxLength: 8,
});
const text = fc.oneof(awkward, fc.constantFrom(...pieces), fc.string({ unit: "binary" }));

test("every filter prints as text that reads back as the same filter", () => {
  const names = fc.array(text, { maxLength: 3 });
  const { input } = fc.letrec((again) => {
    const part = fc.oneof({ maxDepth: 3 }, fc.constant({}), again("input"));
    const parts = fc.array(part, { maxLength: 2 });
    const fields = { all: names, any: names, none: names, untagged: fc.boolean(), segment: text };
    return {
      input: fc.record({ ...fields, and: parts, or: parts, not: part }, { requiredKeys: [] }),
    };
  });
  fc.assert(
    fc.property(input, (given) => {
      const filter = readFilter(given);
      expect(parseExpression(printExpression(filter))).toEqual(filter);
    }),
    { seed: 1, numRuns: 400 },
  );
});

test("any text gives a filter or a clean error", () => {
  const outcomes = new Set();
  fc.assert(
    fc.property(text, (source) => {
      let filter;
      try {
        filter = parseExpression(source);
      } catch (error) {
        expect(error).toBeInstanceOf(Refusal);
        expect(error.message).toMatch(/^Syntax error at position \d+: expected/);
        return void outcomes.add("error");
      }
      expect(parseExpression(printExpression(filter))).toEqual(filter);
      outcomes.add("filter");
    }),
    { seed: 1, numRuns: 5_000 },
  );
  expect(outcomes.size).toBe(2);
});
