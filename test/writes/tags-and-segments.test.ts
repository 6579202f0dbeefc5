import { describe, expect, test } from "vitest";
import { useApi } from "../support/api.ts";
import { addCustomer, addCustomers, codesOf, namesOf } from "../support/customers.ts";
import * as ops from "../support/operations.ts";

describe("tags", () => {
  const api = useApi();

  test("are listed by name or by use, with cursors, and searched", async () => {
    const { cy } = await addCustomers(api, {
      ann: ["Zoo", "éclair"],
      bob: ["Zoo", "a_b"],
      cy: ["a_b"],
    });
    await api.call(ops.CreateTag, { name: "Fig" });
    await api.call(ops.TrashCustomer, { id: cy.id });
    async function walk(orderBy, after?) {
      const { nodes, pageInfo } = await api.call(ops.Tags, { orderBy, first: 1, after });
      const rest = pageInfo.hasNextPage ? await walk(orderBy, pageInfo.endCursor) : [];
      return [...nodes.map((tag) => `${tag.name} ${tag.customerCount}`), ...rest];
    }
    expect(await walk("NAME")).toEqual(["a_b 1", "éclair 1", "Fig 0", "Zoo 2"]);
    expect(await walk("MOST_USED")).toEqual(["Zoo 2", "a_b 1", "éclair 1", "Fig 0"]);
    expect(await api.call(ops.Tags, { search: "ECL" })).toMatchObject({
      nodes: [{ name: "éclair" }],
    });
    expect((await api.call(ops.Tags, { search: "_" })).totalCount).toBe(1);
  });

  test("a name can be respelled, but not taken", async () => {
    const { tag } = await api.call(ops.CreateTag, { name: " first  name " });
    await api.call(ops.CreateTag, { name: "second" });
    expect(codesOf(await api.call(ops.CreateTag, { name: "FIRST NAME" }))).toEqual(["TAKEN"]);
    const rename = (name, to) => api.call(ops.RenameTag, { name, to });
    expect((await rename("first name", "First Name")).tag).toEqual({
      id: tag.id,
      name: "First Name",
    });
    expect(codesOf(await rename("first name", "SECOND"))).toEqual(["TAKEN"]);
    expect(codesOf(await rename("third", "fourth"))).toEqual(["NOT_FOUND"]);
  });

  test("a merge keeps the earliest `taggedAt`", async () => {
    const { all } = await addCustomers(api, { all: ["uk", "gb", "britain"], one: ["gb"] });
    await api.sql(`UPDATE customer_tags SET tagged_at = CASE tags.name
      WHEN 'gb' THEN '2020-01-01Z' WHEN 'britain' THEN '2021-01-01Z' ELSE tagged_at END
      FROM tags WHERE tags.id = tag_id`);
    const merge = (names) => api.call(ops.MergeTags, { names, into: "UK" });
    expect(codesOf(await merge(["gb", "typo"]))).toEqual(["NOT_FOUND"]);
    expect((await merge(["gb", "britain", "uk"])).tag).toMatchObject({
      name: "uk",
      customerCount: 2,
    });
    expect((await api.call(ops.FindCustomer, { id: all.id })).taggings).toEqual([
      { tag: { name: "uk" }, taggedAt: "2020-01-01T00:00:00.000Z" },
    ]);
  });
});

describe("segments", () => {
  const api = useApi();
  const save = (name, filter) => api.call(ops.SaveSegment, { name, filter });
  const members = (segment) => namesOf(api, { filter: { segment } });
  const expressionOf = async (name) =>
    (await api.call(`{ segment(name: "${name}") { expression } }`)).expression;

  test("are live, nest, and follow renamed and merged tags", async () => {
    await addCustomers(api, { ann: ["vip"], bob: ["vip", "opt out"], cy: ["gold", "stop"] });
    await save("Mailable", { none: ["OPT OUT"] });
    const { segment } = await save("Best", { any: ["vip", "gold"], segment: "mailable" });
    expect(segment).toMatchObject({
      expression: "(vip or gold) and in segment Mailable",
      customerCount: 2,
    });

    await addCustomers(api, { dee: ["gold"] });
    await api.call(ops.RenameTag, { name: "vip", to: "or" });
    await api.call(ops.MergeTags, { names: ["opt out"], into: "stop" });
    expect(await members("best")).toEqual(["ann", "dee"]);
    expect(await expressionOf("best")).toBe('("or" or gold) and in segment Mailable');
    expect(await expressionOf("mailable")).toBe("not stop");
  });

  test("keep what they name from being deleted", async () => {
    await addCustomer(api, { firstName: "A", tags: ["held"] });
    await save("inner", { all: ["held"] });
    await save("outer", { not: { segment: "inner" } });
    const remove = async (operation, name) => codesOf(await api.call(operation, { name }));
    expect(await remove(ops.DeleteTag, "held")).toEqual(["IN_USE"]);
    expect(await remove(ops.DeleteSegment, "inner")).toEqual(["IN_USE"]);
    expect(await remove(ops.DeleteSegment, "outer")).toEqual([]);
    expect(await remove(ops.DeleteSegment, "inner")).toEqual([]);
    expect(await remove(ops.DeleteTag, "held")).toEqual([]);
  });

  test("refuse unknown names, cycles and empty filters", async () => {
    await save("one", { untagged: true });
    await save("two", { segment: "one" });
    expect(codesOf(await save("one", { none: ["typo"] }))).toEqual(["UNKNOWN_TAG"]);
    expect(codesOf(await save("one", { segment: "typo" }))).toEqual(["NOT_FOUND"]);
    expect(codesOf(await save("one", { segment: "two" }))).toEqual(["INVALID"]);
    expect(codesOf(await save("self", { segment: "self" }))).toEqual(["INVALID"]);
    expect(codesOf(await save("one", { any: [] }))).toEqual(["EMPTY_SELECTION"]);
    expect(await expressionOf("one")).toBe("untagged");
  });

  test("count towards a filter's limits, also those of the segments that name them", async () => {
    await api.call(ops.CreateTag, { name: "t" });
    const many = (count) => ({ any: Array(count).fill("t") });
    await save("part", many(250));
    await save("twice", { or: [{ segment: "part" }, { segment: "part" }] });
    const tooMany = [
      await api.refusal(ops.Search, { filter: { segment: "twice", all: ["t"] } }),
      await api.refusal(ops.SaveSegment, { name: "part", filter: many(251) }),
    ];
    expect(tooMany.map(({ code }) => code)).toEqual(["LIMIT_EXCEEDED", "LIMIT_EXCEEDED"]);
  });

  test("are listed without being counted", async () => {
    await save("listed", { untagged: true });
    api.statements.length = 0;
    const { nodes } = await api.call("{ segments { nodes { name expression } } }");
    expect(nodes).toContainEqual({ name: "listed", expression: "untagged" });
    expect(api.statements.join()).not.toContain("tag_bitmaps");
  });
});
