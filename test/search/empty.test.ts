import { expect, test } from "vitest";
import { useApi } from "../support/api.ts";
import { Search, TagCounts, TagCustomers, Tags } from "../support/operations.ts";

const api = useApi();

test.each([{}, { filter: { none: ["new"] } }, { search: "a" }, { where: { company: ["a"] } }])(
  "an empty database answers %j with nobody",
  async (criteria) => {
    expect(await api.call(Search, criteria)).toMatchObject({ totalCount: 0, nodes: [] });
    expect(await api.call(TagCounts, criteria)).toEqual({ tagCounts: [] });
    const input = { selection: { ...criteria, everyone: true }, add: ["new"], dryRun: true };
    expect(await api.call(TagCustomers, { input })).toMatchObject({ matched: 0, userErrors: [] });
    expect(await api.call(Tags, { orderBy: "MOST_USED" })).toMatchObject({ nodes: [] });
  },
);
