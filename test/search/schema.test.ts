import { getIntrospectionQuery } from "graphql";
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
