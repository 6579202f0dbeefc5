import { graphql } from "../generated/index.ts";

// The operations that the tests send. `npm run codegen` checks them against the schema and types them.

export const Search = graphql(`
  query Search(
    $filter: TagFilter, $where: CustomerWhere, $search: String, $trash: Trash,
    $orderBy: CustomerOrder, $page: PageInput, $first: Int, $after: String, $last: Int, $before: String
  ) {
    customers(
      filter: $filter, where: $where, search: $search, trash: $trash,
      orderBy: $orderBy, page: $page, first: $first, after: $after, last: $last, before: $before
    ) {
      totalCount
      unknownTags
      checksum
      page { number size totalPages }
      pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
      edges { cursor }
      nodes { id email tags { name } }
    }
  }
`);

export const TagCounts = graphql(`
  query TagCounts(
    $filter: TagFilter, $where: CustomerWhere, $search: String, $trash: Trash,
    $first: Int, $tags: [String!]
  ) {
    customers(filter: $filter, where: $where, search: $search, trash: $trash) {
      tagCounts(first: $first, tags: $tags) { tag { name } count }
    }
  }
`);

export const CustomerFields = graphql(`
  fragment CustomerFields on Customer {
    id email externalId firstName lastName company phone attributes
    createdAt updatedAt trashedAt checksum
    tags { name }
    taggings { tag { name } taggedAt }
  }
`);

export const FindCustomer = graphql(`
  query FindCustomer($id: ID, $email: String, $externalId: String) {
    customer(id: $id, email: $email, externalId: $externalId) { ...CustomerFields }
  }
`);

export const Tags = graphql(`
  query Tags($search: String, $orderBy: TagOrder, $first: Int, $after: String) {
    tags(search: $search, orderBy: $orderBy, first: $first, after: $after) {
      totalCount
      nodes { id name customerCount }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

export const Segments = graphql(`
  query Segments($first: Int, $after: String) {
    segments(first: $first, after: $after) {
      nodes { id name expression customerCount }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

export const CreateCustomer = graphql(`
  mutation CreateCustomer($input: CreateCustomerInput!) {
    createCustomer(input: $input) { customer { ...CustomerFields } userErrors { code message field } }
  }
`);

export const UpdateCustomer = graphql(`
  mutation UpdateCustomer($input: UpdateCustomerInput!) {
    updateCustomer(input: $input) { customer { ...CustomerFields } userErrors { code message field } }
  }
`);

export const TrashCustomer = graphql(`
  mutation TrashCustomer($id: ID!) {
    trashCustomer(id: $id) { customer { ...CustomerFields } userErrors { code message field } }
  }
`);

export const RestoreCustomer = graphql(`
  mutation RestoreCustomer($id: ID!) {
    restoreCustomer(id: $id) { customer { ...CustomerFields } userErrors { code message field } }
  }
`);

export const PurgeCustomer = graphql(`
  mutation PurgeCustomer($id: ID!) {
    purgeCustomer(id: $id) { deletedId userErrors { code message field } }
  }
`);

export const TagCustomers = graphql(`
  mutation TagCustomers($input: TagCustomersInput!) {
    tagCustomers(input: $input) { matched added removed userErrors { code message field } }
  }
`);

export const CreateTag = graphql(`
  mutation CreateTag($name: String!) {
    createTag(name: $name) { tag { id name } userErrors { code message field } }
  }
`);

export const RenameTag = graphql(`
  mutation RenameTag($name: String!, $to: String!) {
    renameTag(name: $name, to: $to) { tag { id name } userErrors { code message field } }
  }
`);

export const MergeTags = graphql(`
  mutation MergeTags($names: [String!]!, $into: String!) {
    mergeTags(names: $names, into: $into) {
      tag { id name customerCount }
      userErrors { code message field }
    }
  }
`);

export const DeleteTag = graphql(`
  mutation DeleteTag($name: String!) {
    deleteTag(name: $name) { deletedId userErrors { code message field } }
  }
`);

export const SaveSegment = graphql(`
  mutation SaveSegment($name: String!, $filter: TagFilter!) {
    saveSegment(name: $name, filter: $filter) {
      segment { id name expression customerCount }
      userErrors { code message field }
    }
  }
`);

export const DeleteSegment = graphql(`
  mutation DeleteSegment($name: String!) {
    deleteSegment(name: $name) { deletedId userErrors { code message field } }
  }
`);
