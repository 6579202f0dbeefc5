import { beforeAll, describe, expect, test } from "vitest";
import { useApi } from "../support/api.ts";
import { addCustomer, addCustomers, namesOf, tagNames } from "../support/customers.ts";
import { FindCustomer, Search } from "../support/operations.ts";

// Each of these is a fault that some tagging system has shipped.

describe("filters", () => {
  const api = useApi();
  const matching = (filter) => namesOf(api, { filter });
  beforeAll(() => addCustomers(api, { ann: ["a"], bob: ["a", "b"], cy: ["c"], dee: [] }));

  test("an empty `none` excludes nobody", async () => {
    expect(await matching({ none: [] })).toEqual(["ann", "bob", "cy", "dee"]);
    expect(await matching({ all: ["a"], any: [], none: [] })).toEqual(["ann", "bob"]);
  });

  test("an unknown tag is one that nobody has", async () => {
    expect(await matching({ all: ["nope"] })).toEqual([]);
    expect(await matching({ any: ["nope"] })).toEqual([]);
    expect(await matching({ all: ["a", "nope"] })).toEqual([]);
    expect(await matching({ all: [""] })).toEqual([]);
    expect(await matching({ any: ["c", "nope"], none: ["nor"] })).toEqual(["cy"]);
    const filter = { all: ["A", " Nope"], not: { any: ["nor"] }, expression: "b or typo" };
    expect((await api.call(Search, { filter })).unknownTags).toEqual([" Nope", "nor", "typo"]);
  });

  test("`any` still holds when `none` is set", async () => {
    expect(await matching({ any: ["a"], none: ["b"] })).toEqual(["ann"]);
  });

  test("another tag does not bring an excluded customer back", async () => {
    expect(await matching({ none: ["b"] })).toEqual(["ann", "cy", "dee"]);
    expect(await matching({ any: ["a", "b"], none: ["b"] })).toEqual(["ann"]);
  });

  test("a tag named twice in `all` is asked for once", async () => {
    expect(await matching({ all: ["a", "A", "a"] })).toEqual(["ann", "bob"]);
  });

  test("a filter that asks for nothing is left out of what holds it", async () => {
    expect(await matching({ or: [{}, { all: ["c"] }, { any: [] }] })).toEqual(["cy"]);
    expect(await matching({ all: ["c"], not: { and: [{ none: [] }] } })).toEqual(["cy"]);
  });
});

describe("text", () => {
  const api = useApi();

  test.each([
    ["VIP", "vip"],
    ["Ärger", "äRGER"],
    ["Клиент", "КЛИЕНТ"],
    ["οδος", "ΟΔΟΣ"],
    ["Straße", "STRASSE"],
    ["café", "cafe\u0301"],
    ["spring sale", " Spring \t\u00a0SALE\n"],
  ])("%j and %j are one tag, under the first spelling", async (first, second) => {
    const [one, other] = [
      await addCustomer(api, { firstName: "One", tags: [first] }),
      await addCustomer(api, { firstName: "Other", tags: [second, first] }),
    ];
    expect([tagNames(one), tagNames(other)]).toEqual([[first], [first]]);
    expect((await api.call(Search, { filter: { all: [second] } })).totalCount).toBe(2);
  });

  test("accents make another tag", async () => {
    const customer = await addCustomer(api, {
      firstName: "A",
      tags: ["resume", "résumé", "kir", "kır"],
    });
    expect(tagNames(customer)).toEqual(["kir", "kır", "resume", "résumé"]);
  });

  test.each(["Fair, 2024", "a'; DROP TABLE tags; --", '{"x",NULL}', "back\\slash", "NULL", "$1 ?"])(
    "%j is one tag",
    async (name) => {
      expect(tagNames(await addCustomer(api, { firstName: "A", tags: [name] }))).toEqual([name]);
      const found = await api.call(Search, { filter: { any: [name] } });
      expect([found.totalCount, found.unknownTags]).toEqual([1, []]);
    },
  );

  test("`_`, `%` and `\\` are ordinary characters", async () => {
    await addCustomers(api, { j_n: [], jon: [], "j%n": [], "j\\n": [], "j!n": [] });
    for (const name of ["j_n", "j%n", "j\\n", "j!n"]) {
      const email = `${name}@EXAMPLE.com`;
      expect(await namesOf(api, { search: name })).toEqual([name]);
      expect(await namesOf(api, { where: { email: [email] } })).toEqual([name]);
      expect((await api.call(FindCustomer, { email })).email).toBe(`${name}@example.com`);
    }
    expect(await namesOf(api, { search: "j％n" })).not.toContain("jon");
  });

  test("users' text reaches PostgreSQL only as parameters", async () => {
    const text = "marker'--";
    const filter = { all: [text], none: [text], expression: `"${text}"` };
    await api.call(Search, {
      filter,
      search: text,
      where: { company: [text], attributes: { [text]: 1 } },
    });
    expect(api.statements.some((statement) => statement.includes("page of matches"))).toBe(true);
    expect(api.statements.join()).not.toContain("marker");
  });
});

describe("cursors", () => {
  const api = useApi();
  beforeAll(() =>
    api.sql(`INSERT INTO customers (email, last_name, updated_at)
      SELECT n || '@example.com', (ARRAY['Lee', NULL, 'lée'])[n % 3 + 1],
             '2026-01-01'::timestamptz + n % 2 * interval '123.456 ms' + n * interval '1 microsecond'
      FROM generate_series(1, 20) n`),
  );

  test.each([
    ["LAST_NAME", "ASC"],
    ["LAST_NAME", "DESC"],
    ["FIRST_NAME", "ASC"],
    ["UPDATED_AT", "DESC"],
  ])("neither repeat nor lose tied or missing values in %s %s", async (field, direction) => {
    const orderBy = { field, direction };
    const whole = (await api.call(Search, { orderBy })).nodes;
    const [forwards, backwards] = [[], []];
    let [after, before] = [null, null];
    for (let step = 0; step < 7; step++) {
      const next = await api.call(Search, { orderBy, first: 3, after });
      const previous = await api.call(Search, { orderBy, last: 3, before });
      forwards.push(...next.nodes);
      backwards.unshift(...previous.nodes);
      [after, before] = [next.pageInfo.endCursor, previous.pageInfo.startCursor];
    }
    expect(whole).toHaveLength(20);
    expect(forwards).toEqual(whole);
    expect(backwards).toEqual(whole);
  });
});
