import fc from "fast-check";
import { expect, test } from "vitest";
import { readPicks, withPicker, writePicks } from "../../src/console/audience/picks.ts";
import { readView, writeView } from "../../src/console/audience/view.ts";
import { formatShare } from "../../src/console/ui/format.ts";
import { parseExpression } from "../../src/filter/text/parse.ts";

const seeded = { seed: 7, numRuns: 300 };
const facts = ["a", "b", "c d", "segment s", "untagged"];
const customers = Array.from({ length: 2 ** facts.length }, (_, bits) =>
  facts.filter((_, index) => bits & (1 << index)),
);

function holds(filter, has) {
  if (filter === null) return true;
  if (filter.kind === "not") return !holds(filter.of, has);
  if (filter.kind === "and") return filter.of.every((part) => holds(part, has));
  if (filter.kind === "or") return filter.of.some((part) => holds(part, has));
  return has.includes(
    filter.kind === "tag" ? filter.ref.toLowerCase() : `${filter.kind} ${filter.ref ?? ""}`.trim(),
  );
}

function matching(expression) {
  const filter = parseExpression(expression);
  return customers.map((has) => Number(holds(filter, has))).join("");
}

const { expressions } = fc.letrec((tie) => ({
  expressions: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom("a", "A", "b", '"c d"', "in segment s", "untagged"),
    tie("expressions").map((part) => `not (${part})`),
    ...["and", "or"].map((word) =>
      fc
        .array(tie("expressions"), { minLength: 2, maxLength: 3 })
        .map((parts) => `(${parts.join(` ${word} `)})`),
    ),
  ),
}));

test("going through the pickers never changes who matches", () => {
  fc.assert(
    fc.property(expressions, fc.constantFrom("", "a", "z"), (expression, loneAny) => {
      const written = writePicks(readPicks({ expression, loneAny }).picks);
      expect(matching(written.expression)).toEqual(matching(expression));
    }),
    seeded,
  );
});

test.each([
  ["a and (b or c) and not d", { all: ["a"], any: ["b", "c"], none: ["d"], conditions: [] }],
  ["not (a or b) and c and C", { all: ["c"], any: [], none: ["a", "b"], conditions: [] }],
  [
    "(a or b) and (c or d)",
    { all: [], any: ["a", "b"], none: [], conditions: [parseExpression("c or d")] },
  ],
  ["a or not b", { all: [], any: [], none: [], conditions: [parseExpression("a or not b")] }],
])("the pickers show %s", (expression, picks) => {
  expect(readPicks({ expression, loneAny: "" }).picks).toEqual(picks);
});

test("one tag left in Has any stays there, even beside another choice of tags", () => {
  const { picks } = readPicks({ expression: "a and (a or b) and (c or d)", loneAny: "" });
  const edited = withPicker(picks, "any", ["a"]);
  expect(readPicks(writePicks(edited)).picks).toEqual(edited);
});

test("a mangled address is read as the defaults", () => {
  expect(writeView(readView("?sort=constructor&direction=up&page=-1&trash=no"))).toBe("");
  expect(readView("?page=99999999999999999999").page).toBe(4_001);
});

test("an address keeps the chart and the columns, even a choice of none", () => {
  for (const query of ["?column=", "?chart=segments&overlap=a&overlap=b&column=x&column=y"]) {
    expect(writeView(readView(query))).toBe(query);
  }
});

test("a share is never rounded to nobody or everyone", () => {
  expect([0, 1, 2_345, 99_999, 100_000].map((part) => formatShare(part, 100_000))).toEqual([
    "0%",
    "under 0.1%",
    "2.3%",
    "over 99.9%",
    "100%",
  ]);
});
