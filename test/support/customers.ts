import { expect } from "vitest";
import { CreateCustomer, Search } from "./operations.ts";

/** Creates `name@example.com` with each list of tags, in order, and returns the customers by name. */
export async function addCustomers(api, tagsByName) {
  const added = {};
  for (const [name, tags] of Object.entries(tagsByName)) {
    added[name] = await addCustomer(api, { email: `${name}@example.com`, tags });
  }
  return added;
}

export async function addCustomer(api, input) {
  const { customer, userErrors } = await api.call(CreateCustomer, { input });
  expect(userErrors).toEqual([]);
  return customer;
}

/** The part before the @ of each match's e-mail, in creation order unless another is given. */
export async function namesOf(api, variables) {
  const orderBy = { field: "ID", direction: "ASC" };
  const { nodes } = await api.call(Search, { orderBy, ...variables });
  return nodes.map(({ email }) => email?.split("@")[0] ?? null);
}

export const tagNames = (customer) => customer.tags.map(({ name }) => name);
export const codesOf = ({ userErrors }) => userErrors.map(({ code }) => code);
