import { beforeAll, expect, test } from "vitest";
import { useApi } from "../support/api.ts";
import { addCustomers, codesOf, namesOf } from "../support/customers.ts";
import { TagCustomers, TrashCustomer } from "../support/operations.ts";

const api = useApi();
const tagCustomers = (input) => api.call(TagCustomers, { input });
const having = (name) => namesOf(api, { filter: { all: [name] }, trash: "INCLUDE" });
const tagExists = async (name) => (await api.call(`{ tag(name: "${name}") { id } }`)) !== null;
let people;

beforeAll(async () => {
  people = await addCustomers(api, { ann: ["a"], bob: ["a", "opt-out"], cy: [], gone: ["a"] });
  await api.call(TrashCustomer, { id: people.gone.id });
});

test("the selection is fixed first, so a call may add the tag that it excludes", async () => {
  const input = {
    selection: { filter: { all: ["a"], none: ["Mailed"] } },
    add: ["mailed", "x", "X"],
  };
  expect(await tagCustomers(input)).toEqual({ matched: 2, added: 4, removed: 0, userErrors: [] });
  expect(await having("mailed")).toEqual(["ann", "bob"]);
  expect(await tagCustomers(input)).toMatchObject({ matched: 0, added: 0 });
});

test("a call may remove the tag that it selects by", async () => {
  await tagCustomers({ selection: { everyone: true }, add: ["old"] });
  const input = {
    selection: { filter: { all: ["old"] } },
    add: ["new"],
    remove: ["old", "unheard"],
  };
  expect(await tagCustomers(input)).toMatchObject({ matched: 3, added: 3, removed: 3 });
  expect([await having("old"), await having("new")]).toEqual([[], ["ann", "bob", "cy"]]);
});

test("a dry run and a wrong `expectedCount` change nothing", async () => {
  const input = { selection: { filter: { all: ["a"] } }, add: ["draft"], remove: ["opt-out"] };
  expect(await tagCustomers({ ...input, dryRun: true })).toMatchObject({
    matched: 2,
    added: 2,
    removed: 1,
  });
  for (const expectedCount of [0, 3]) {
    expect((await tagCustomers({ ...input, expectedCount })).userErrors).toMatchObject([
      { code: "CONFLICT", field: ["input", "expectedCount"] },
    ]);
  }
  expect([await tagExists("draft"), await having("opt-out")]).toEqual([false, ["bob"]]);
});

test.each([
  {},
  { ids: null, filter: null, where: null, search: null, everyone: false },
  { filter: { all: [], any: [], none: [], untagged: null } },
  { filter: { and: [{}], or: [{ not: { or: [] } }], expression: " ", segment: "" } },
  { where: { email: [], createdAt: {}, updatedAt: { from: null }, attributes: {} } },
  { search: " \t\u00a0" },
  { search: "\u0301" },
])("%j is refused, not read as everyone", async (selection) => {
  expect(codesOf(await tagCustomers({ selection, add: ["oops"] }))).toEqual(["EMPTY_SELECTION"]);
  expect(await tagExists("oops")).toBe(false);
});

test.each([
  ["[String!]", "filter: { all: $unset }"],
  ["String", "where: { attributes: { city: $unset } }"],
  ["[ID!]", "ids: $unset"],
])("an unset %s in %s is refused, not read as everyone", async (type, selection) => {
  const result = await api.call(`mutation ($unset: ${type}) {
    tagCustomers(input: { selection: { ${selection} }, add: ["oops"] }) { userErrors { code } } }`);
  expect(codesOf(result)).toEqual(["EMPTY_SELECTION"]);
});

test("a mistyped tag is refused by name, wherever it stands", async () => {
  for (const filter of [
    { none: ["optout"] },
    { expression: "a and not optout" },
    { any: ["a", "optout"] },
  ]) {
    expect((await tagCustomers({ selection: { filter }, add: ["oops"] })).userErrors).toEqual([
      {
        code: "UNKNOWN_TAG",
        message: 'There is no tag "optout".',
        field: ["input", "selection", "filter"],
      },
    ]);
  }
});

test("ids narrow the other parts, never select the trashed, and `[]` is nobody", async () => {
  const ids = [people.ann.id, people.cy.id, people.gone.id, people.ann.id];
  const matched = async (selection) => (await tagCustomers({ selection, add: ["picked"] })).matched;
  expect(await matched({ ids: [], everyone: true })).toBe(0);
  expect(await matched({ ids, filter: { all: ["a"] } })).toBe(1);
  expect(await matched({ ids })).toBe(2);
  expect(await having("picked")).toEqual(["ann", "cy"]);
});

test("what cannot be meant is refused", async () => {
  const selection = { everyone: true };
  for (const input of [
    { selection },
    { selection, add: ["both"], remove: ["BOTH"] },
    { selection: { ids: ["7"] }, add: ["x"] },
    { selection: { filter: { expression: "a or" } }, add: ["x"] },
  ]) {
    expect(codesOf(await tagCustomers(input))).toEqual(["INVALID"]);
  }
  const input = { selection: { ids: Array(10_001).fill(people.ann.id) }, add: ["x"] };
  expect((await api.refusal(TagCustomers, { input })).code).toBe("LIMIT_EXCEEDED");
});
