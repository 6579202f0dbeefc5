import { readFileSync } from "node:fs";
import {
  buildClientSchema,
  buildSchema,
  findBreakingChanges,
  getIntrospectionQuery,
} from "graphql";
import { expect, test } from "vitest";
import { useApi } from "../support/api.ts";

const api = useApi();

test("every type, field, argument and enum value has a description", async () => {
  const { __schema } = await api.query(getIntrospectionQuery());
  const parts = (item) =>
    ["fields", "inputFields", "enumValues", "args"].flatMap((kind) => item[kind] ?? []);
  const undescribed = (item, path) => [
    ...(item.description ? [] : [path]),
    ...parts(item).flatMap((part) => undescribed(part, `${path}.${part.name}`)),
  ];
  const types = __schema.types.filter(({ name }) => !name.startsWith("__"));
  expect(types.length).toBeGreaterThan(30);
  expect(types.flatMap((type) => undescribed(type, type.name))).toEqual([]);
});

test("the served schema keeps every name and type that was promised", async () => {
  const promised = readFileSync(new URL("../fixtures/promised.graphql", import.meta.url), "utf8");
  const served = buildClientSchema(await api.query(getIntrospectionQuery()));
  expect(findBreakingChanges(buildSchema(promised), served)).toEqual([]);
});
