import { accepted, execute } from "../api/execute.ts";
import type { UpdateCustomerInput } from "../generated/graphql.ts";
import { graphql } from "../generated/index.ts";

export const customerQuery = graphql(`
  query CustomerDetails($id: ID!) {
    customer(id: $id) {
      id checksum trashedAt
      firstName lastName email phone company externalId attributes
      tags { name }
    }
  }
`);

const updateMutation = graphql(`
  mutation UpdateCustomer($input: UpdateCustomerInput!) {
    updateCustomer(input: $input) { userErrors { code message } }
  }
`);

const trashMutation = graphql(`
  mutation TrashCustomer($id: ID!) {
    trashCustomer(id: $id) { userErrors { code message } }
  }
`);

const restoreMutation = graphql(`
  mutation RestoreCustomer($id: ID!) {
    restoreCustomer(id: $id) { userErrors { code message } }
  }
`);

export async function updateCustomer(input: UpdateCustomerInput): Promise<void> {
  accepted((await execute(updateMutation, { input })).updateCustomer);
}

export async function trashCustomer(id: string): Promise<void> {
  accepted((await execute(trashMutation, { id })).trashCustomer);
}

export async function restoreCustomer(id: string): Promise<void> {
  accepted((await execute(restoreMutation, { id })).restoreCustomer);
}
