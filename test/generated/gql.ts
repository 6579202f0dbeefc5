/* eslint-disable */
import * as types from './graphql';



/**
 * Map of all GraphQL operations in the project.
 *
 * This map has several performance disadvantages:
 * 1. It is not tree-shakeable, so it will include all operations in the project.
 * 2. It is not minifiable, so the string of a GraphQL query will be multiple times inside the bundle.
 * 3. It does not support dead code elimination, so it will add unused operations.
 *
 * Therefore it is highly recommended to use the babel or swc plugin for production.
 * Learn more about it here: https://the-guild.dev/graphql/codegen/plugins/presets/preset-client#reducing-bundle-size
 */
type Documents = {
    "\n  query Search(\n    $filter: TagFilter, $where: CustomerWhere, $search: String, $trash: Trash,\n    $orderBy: CustomerOrder, $page: PageInput, $first: Int, $after: String, $last: Int, $before: String\n  ) {\n    customers(\n      filter: $filter, where: $where, search: $search, trash: $trash,\n      orderBy: $orderBy, page: $page, first: $first, after: $after, last: $last, before: $before\n    ) {\n      totalCount\n      unknownTags\n      checksum\n      page { number size totalPages }\n      pageInfo { hasNextPage hasPreviousPage startCursor endCursor }\n      edges { cursor }\n      nodes { id email tags { name } }\n    }\n  }\n": typeof types.SearchDocument,
    "\n  query TagCounts(\n    $filter: TagFilter, $where: CustomerWhere, $search: String, $trash: Trash,\n    $first: Int, $tags: [String!]\n  ) {\n    customers(filter: $filter, where: $where, search: $search, trash: $trash) {\n      tagCounts(first: $first, tags: $tags) { tag { name } count }\n    }\n  }\n": typeof types.TagCountsDocument,
    "\n  fragment CustomerFields on Customer {\n    id email externalId firstName lastName company phone attributes\n    createdAt updatedAt trashedAt checksum\n    tags { name }\n    taggings { tag { name } taggedAt }\n  }\n": typeof types.CustomerFieldsFragmentDoc,
    "\n  query FindCustomer($id: ID, $email: String, $externalId: String) {\n    customer(id: $id, email: $email, externalId: $externalId) { ...CustomerFields }\n  }\n": typeof types.FindCustomerDocument,
    "\n  query Tags($search: String, $orderBy: TagOrder, $first: Int, $after: String) {\n    tags(search: $search, orderBy: $orderBy, first: $first, after: $after) {\n      totalCount\n      nodes { id name customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n": typeof types.TagsDocument,
    "\n  query Segments($first: Int, $after: String) {\n    segments(first: $first, after: $after) {\n      nodes { id name expression customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n": typeof types.SegmentsDocument,
    "\n  mutation CreateCustomer($input: CreateCustomerInput!) {\n    createCustomer(input: $input) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n": typeof types.CreateCustomerDocument,
    "\n  mutation UpdateCustomer($input: UpdateCustomerInput!) {\n    updateCustomer(input: $input) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n": typeof types.UpdateCustomerDocument,
    "\n  mutation TrashCustomer($id: ID!) {\n    trashCustomer(id: $id) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n": typeof types.TrashCustomerDocument,
    "\n  mutation RestoreCustomer($id: ID!) {\n    restoreCustomer(id: $id) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n": typeof types.RestoreCustomerDocument,
    "\n  mutation PurgeCustomer($id: ID!) {\n    purgeCustomer(id: $id) { deletedId userErrors { code message field } }\n  }\n": typeof types.PurgeCustomerDocument,
    "\n  mutation TagCustomers($input: TagCustomersInput!) {\n    tagCustomers(input: $input) { matched added removed userErrors { code message field } }\n  }\n": typeof types.TagCustomersDocument,
    "\n  mutation CreateTag($name: String!) {\n    createTag(name: $name) { tag { id name } userErrors { code message field } }\n  }\n": typeof types.CreateTagDocument,
    "\n  mutation RenameTag($name: String!, $to: String!) {\n    renameTag(name: $name, to: $to) { tag { id name } userErrors { code message field } }\n  }\n": typeof types.RenameTagDocument,
    "\n  mutation MergeTags($names: [String!]!, $into: String!) {\n    mergeTags(names: $names, into: $into) {\n      tag { id name customerCount }\n      userErrors { code message field }\n    }\n  }\n": typeof types.MergeTagsDocument,
    "\n  mutation DeleteTag($name: String!) {\n    deleteTag(name: $name) { deletedId userErrors { code message field } }\n  }\n": typeof types.DeleteTagDocument,
    "\n  mutation SaveSegment($name: String!, $filter: TagFilter!) {\n    saveSegment(name: $name, filter: $filter) {\n      segment { id name expression customerCount }\n      userErrors { code message field }\n    }\n  }\n": typeof types.SaveSegmentDocument,
    "\n  mutation DeleteSegment($name: String!) {\n    deleteSegment(name: $name) { deletedId userErrors { code message field } }\n  }\n": typeof types.DeleteSegmentDocument,
};
const documents: Documents = {
    "\n  query Search(\n    $filter: TagFilter, $where: CustomerWhere, $search: String, $trash: Trash,\n    $orderBy: CustomerOrder, $page: PageInput, $first: Int, $after: String, $last: Int, $before: String\n  ) {\n    customers(\n      filter: $filter, where: $where, search: $search, trash: $trash,\n      orderBy: $orderBy, page: $page, first: $first, after: $after, last: $last, before: $before\n    ) {\n      totalCount\n      unknownTags\n      checksum\n      page { number size totalPages }\n      pageInfo { hasNextPage hasPreviousPage startCursor endCursor }\n      edges { cursor }\n      nodes { id email tags { name } }\n    }\n  }\n": types.SearchDocument,
    "\n  query TagCounts(\n    $filter: TagFilter, $where: CustomerWhere, $search: String, $trash: Trash,\n    $first: Int, $tags: [String!]\n  ) {\n    customers(filter: $filter, where: $where, search: $search, trash: $trash) {\n      tagCounts(first: $first, tags: $tags) { tag { name } count }\n    }\n  }\n": types.TagCountsDocument,
    "\n  fragment CustomerFields on Customer {\n    id email externalId firstName lastName company phone attributes\n    createdAt updatedAt trashedAt checksum\n    tags { name }\n    taggings { tag { name } taggedAt }\n  }\n": types.CustomerFieldsFragmentDoc,
    "\n  query FindCustomer($id: ID, $email: String, $externalId: String) {\n    customer(id: $id, email: $email, externalId: $externalId) { ...CustomerFields }\n  }\n": types.FindCustomerDocument,
    "\n  query Tags($search: String, $orderBy: TagOrder, $first: Int, $after: String) {\n    tags(search: $search, orderBy: $orderBy, first: $first, after: $after) {\n      totalCount\n      nodes { id name customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n": types.TagsDocument,
    "\n  query Segments($first: Int, $after: String) {\n    segments(first: $first, after: $after) {\n      nodes { id name expression customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n": types.SegmentsDocument,
    "\n  mutation CreateCustomer($input: CreateCustomerInput!) {\n    createCustomer(input: $input) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n": types.CreateCustomerDocument,
    "\n  mutation UpdateCustomer($input: UpdateCustomerInput!) {\n    updateCustomer(input: $input) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n": types.UpdateCustomerDocument,
    "\n  mutation TrashCustomer($id: ID!) {\n    trashCustomer(id: $id) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n": types.TrashCustomerDocument,
    "\n  mutation RestoreCustomer($id: ID!) {\n    restoreCustomer(id: $id) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n": types.RestoreCustomerDocument,
    "\n  mutation PurgeCustomer($id: ID!) {\n    purgeCustomer(id: $id) { deletedId userErrors { code message field } }\n  }\n": types.PurgeCustomerDocument,
    "\n  mutation TagCustomers($input: TagCustomersInput!) {\n    tagCustomers(input: $input) { matched added removed userErrors { code message field } }\n  }\n": types.TagCustomersDocument,
    "\n  mutation CreateTag($name: String!) {\n    createTag(name: $name) { tag { id name } userErrors { code message field } }\n  }\n": types.CreateTagDocument,
    "\n  mutation RenameTag($name: String!, $to: String!) {\n    renameTag(name: $name, to: $to) { tag { id name } userErrors { code message field } }\n  }\n": types.RenameTagDocument,
    "\n  mutation MergeTags($names: [String!]!, $into: String!) {\n    mergeTags(names: $names, into: $into) {\n      tag { id name customerCount }\n      userErrors { code message field }\n    }\n  }\n": types.MergeTagsDocument,
    "\n  mutation DeleteTag($name: String!) {\n    deleteTag(name: $name) { deletedId userErrors { code message field } }\n  }\n": types.DeleteTagDocument,
    "\n  mutation SaveSegment($name: String!, $filter: TagFilter!) {\n    saveSegment(name: $name, filter: $filter) {\n      segment { id name expression customerCount }\n      userErrors { code message field }\n    }\n  }\n": types.SaveSegmentDocument,
    "\n  mutation DeleteSegment($name: String!) {\n    deleteSegment(name: $name) { deletedId userErrors { code message field } }\n  }\n": types.DeleteSegmentDocument,
};

/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Search(\n    $filter: TagFilter, $where: CustomerWhere, $search: String, $trash: Trash,\n    $orderBy: CustomerOrder, $page: PageInput, $first: Int, $after: String, $last: Int, $before: String\n  ) {\n    customers(\n      filter: $filter, where: $where, search: $search, trash: $trash,\n      orderBy: $orderBy, page: $page, first: $first, after: $after, last: $last, before: $before\n    ) {\n      totalCount\n      unknownTags\n      checksum\n      page { number size totalPages }\n      pageInfo { hasNextPage hasPreviousPage startCursor endCursor }\n      edges { cursor }\n      nodes { id email tags { name } }\n    }\n  }\n"): typeof import('./graphql').SearchDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query TagCounts(\n    $filter: TagFilter, $where: CustomerWhere, $search: String, $trash: Trash,\n    $first: Int, $tags: [String!]\n  ) {\n    customers(filter: $filter, where: $where, search: $search, trash: $trash) {\n      tagCounts(first: $first, tags: $tags) { tag { name } count }\n    }\n  }\n"): typeof import('./graphql').TagCountsDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment CustomerFields on Customer {\n    id email externalId firstName lastName company phone attributes\n    createdAt updatedAt trashedAt checksum\n    tags { name }\n    taggings { tag { name } taggedAt }\n  }\n"): typeof import('./graphql').CustomerFieldsFragmentDoc;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query FindCustomer($id: ID, $email: String, $externalId: String) {\n    customer(id: $id, email: $email, externalId: $externalId) { ...CustomerFields }\n  }\n"): typeof import('./graphql').FindCustomerDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Tags($search: String, $orderBy: TagOrder, $first: Int, $after: String) {\n    tags(search: $search, orderBy: $orderBy, first: $first, after: $after) {\n      totalCount\n      nodes { id name customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n"): typeof import('./graphql').TagsDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Segments($first: Int, $after: String) {\n    segments(first: $first, after: $after) {\n      nodes { id name expression customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n"): typeof import('./graphql').SegmentsDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation CreateCustomer($input: CreateCustomerInput!) {\n    createCustomer(input: $input) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n"): typeof import('./graphql').CreateCustomerDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation UpdateCustomer($input: UpdateCustomerInput!) {\n    updateCustomer(input: $input) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n"): typeof import('./graphql').UpdateCustomerDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation TrashCustomer($id: ID!) {\n    trashCustomer(id: $id) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n"): typeof import('./graphql').TrashCustomerDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation RestoreCustomer($id: ID!) {\n    restoreCustomer(id: $id) { customer { ...CustomerFields } userErrors { code message field } }\n  }\n"): typeof import('./graphql').RestoreCustomerDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation PurgeCustomer($id: ID!) {\n    purgeCustomer(id: $id) { deletedId userErrors { code message field } }\n  }\n"): typeof import('./graphql').PurgeCustomerDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation TagCustomers($input: TagCustomersInput!) {\n    tagCustomers(input: $input) { matched added removed userErrors { code message field } }\n  }\n"): typeof import('./graphql').TagCustomersDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation CreateTag($name: String!) {\n    createTag(name: $name) { tag { id name } userErrors { code message field } }\n  }\n"): typeof import('./graphql').CreateTagDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation RenameTag($name: String!, $to: String!) {\n    renameTag(name: $name, to: $to) { tag { id name } userErrors { code message field } }\n  }\n"): typeof import('./graphql').RenameTagDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation MergeTags($names: [String!]!, $into: String!) {\n    mergeTags(names: $names, into: $into) {\n      tag { id name customerCount }\n      userErrors { code message field }\n    }\n  }\n"): typeof import('./graphql').MergeTagsDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation DeleteTag($name: String!) {\n    deleteTag(name: $name) { deletedId userErrors { code message field } }\n  }\n"): typeof import('./graphql').DeleteTagDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation SaveSegment($name: String!, $filter: TagFilter!) {\n    saveSegment(name: $name, filter: $filter) {\n      segment { id name expression customerCount }\n      userErrors { code message field }\n    }\n  }\n"): typeof import('./graphql').SaveSegmentDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation DeleteSegment($name: String!) {\n    deleteSegment(name: $name) { deletedId userErrors { code message field } }\n  }\n"): typeof import('./graphql').DeleteSegmentDocument;


export function graphql(source: string) {
  return (documents as any)[source] ?? {};
}
