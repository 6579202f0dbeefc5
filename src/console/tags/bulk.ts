import { accepted, execute } from "../api/execute.ts";
import { type Audience, isEveryone } from "../audience/view.ts";
import type { TagCustomersInput } from "../generated/graphql.ts";
import { graphql } from "../generated/index.ts";

const tagCustomersMutation = graphql(`
  mutation TagCustomers($input: TagCustomersInput!) {
    tagCustomers(input: $input) {
      matched added removed
      change { id customers { totalCount } }
      userErrors { code message }
    }
  }
`);

const affectedQuery = graphql(`
  query Affected($filter: TagFilter!) {
    customers(filter: $filter) { totalCount }
  }
`);

/** One value serves the preview and the change, so what is confirmed is what is sent. */
export interface Tagging {
  audience: Audience;
  mode: "add" | "remove";
  names: string[];
  refresh: boolean;
}

function inputOf({ audience, mode, names, refresh }: Tagging): TagCustomersInput {
  const { expression, search } = audience;
  const selection = isEveryone(audience) ? { everyone: true } : { filter: { expression }, search };
  return { selection, [mode]: names, ...(refresh && { refresh }) };
}

async function send(input: TagCustomersInput, signal?: AbortSignal) {
  return accepted((await execute(tagCustomersMutation, { input }, signal)).tagCustomers);
}

export async function previewTagging(tagging: Tagging, signal: AbortSignal) {
  const { audience, mode, names, refresh } = tagging;
  const { matched, added, removed } = await send({ ...inputOf(tagging), dryRun: true }, signal);
  const someHaveOne = mode === "add" && added < matched * names.length;
  if (refresh) return { matched, someHaveOne, changed: matched };
  // The API counts taggings, which are customers only when there is one tag.
  if (names.length === 1) return { matched, someHaveOne, changed: added + removed };
  const filter = { ...audience, ...(mode === "add" ? { not: { all: names } } : { any: names }) };
  const { customers } = await execute(affectedQuery, { filter }, signal);
  return { matched, someHaveOne, changed: customers.totalCount };
}

/** Refused unless the audience still has `expectedCount` customers. Null if nothing changed. */
export async function applyTagging(tagging: Tagging, expectedCount: number) {
  return (await send({ ...inputOf(tagging), expectedCount })).change;
}
