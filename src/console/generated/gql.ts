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
    "\n  query Matches(\n    $filter: TagFilter\n    $search: String\n    $trash: Trash\n    $orderBy: CustomerOrder\n    $page: PageInput\n  ) {\n    customers(filter: $filter, search: $search, trash: $trash, orderBy: $orderBy, page: $page) {\n      totalCount\n      unknownTags\n      page { number size totalPages }\n      nodes { id firstName lastName email company phone externalId createdAt updatedAt tags { name } }\n    }\n    everyone: customers { totalCount }\n    trashed: customers(trash: ONLY) { totalCount }\n  }\n": typeof types.MatchesDocument,
    "\n  query TagCounts($filter: TagFilter, $search: String, $trash: Trash) {\n    customers(filter: $filter, search: $search, trash: $trash) {\n      totalCount\n      tagCounts(first: 15) { count tag { name } }\n    }\n  }\n": typeof types.TagCountsDocument,
    "\n  query CustomerDetails($id: ID!) {\n    customer(id: $id) {\n      id checksum trashedAt\n      firstName lastName email phone company externalId attributes\n      tags { name }\n    }\n  }\n": typeof types.CustomerDetailsDocument,
    "\n  mutation UpdateCustomer($input: UpdateCustomerInput!) {\n    updateCustomer(input: $input) { userErrors { code message } }\n  }\n": typeof types.UpdateCustomerDocument,
    "\n  mutation TrashCustomer($id: ID!) {\n    trashCustomer(id: $id) { userErrors { code message } }\n  }\n": typeof types.TrashCustomerDocument,
    "\n  mutation RestoreCustomer($id: ID!) {\n    restoreCustomer(id: $id) { userErrors { code message } }\n  }\n": typeof types.RestoreCustomerDocument,
    "\n  query SegmentList($after: String) {\n    segments(first: 25, after: $after) {\n      nodes { name expression customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n": typeof types.SegmentListDocument,
    "\n  query SegmentByName($name: String!) {\n    segment(name: $name) { name expression }\n  }\n": typeof types.SegmentByNameDocument,
    "\n  mutation SaveSegment($name: String!, $expression: String!) {\n    saveSegment(name: $name, filter: { expression: $expression }) { userErrors { code message } }\n  }\n": typeof types.SaveSegmentDocument,
    "\n  mutation DeleteSegment($name: String!) {\n    deleteSegment(name: $name) { userErrors { code message } }\n  }\n": typeof types.DeleteSegmentDocument,
    "\n  query TagList($search: String, $after: String) {\n    tags(search: $search, first: 50, after: $after) {\n      nodes { name customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n": typeof types.TagListDocument,
    "\n  mutation TagCustomers($input: TagCustomersInput!) {\n    tagCustomers(input: $input) { matched added removed userErrors { code message } }\n  }\n": typeof types.TagCustomersDocument,
    "\n  mutation RenameTag($name: String!, $to: String!) {\n    renameTag(name: $name, to: $to) { tag { name } userErrors { code message } }\n  }\n": typeof types.RenameTagDocument,
    "\n  mutation MergeTags($names: [String!]!, $into: String!) {\n    mergeTags(names: $names, into: $into) { tag { name } userErrors { code message } }\n  }\n": typeof types.MergeTagsDocument,
    "\n  query TagSuggestions($search: String!) {\n    exact: tag(name: $search) { name customerCount }\n    tags(search: $search, orderBy: MOST_USED, first: 30) { nodes { name customerCount } }\n  }\n": typeof types.TagSuggestionsDocument,
    "\n  query ExportCount($expression: String!, $search: String!) {\n    customers(filter: { expression: $expression }, search: $search) { totalCount unknownTags }\n  }\n": typeof types.ExportCountDocument,
};
const documents: Documents = {
    "\n  query Matches(\n    $filter: TagFilter\n    $search: String\n    $trash: Trash\n    $orderBy: CustomerOrder\n    $page: PageInput\n  ) {\n    customers(filter: $filter, search: $search, trash: $trash, orderBy: $orderBy, page: $page) {\n      totalCount\n      unknownTags\n      page { number size totalPages }\n      nodes { id firstName lastName email company phone externalId createdAt updatedAt tags { name } }\n    }\n    everyone: customers { totalCount }\n    trashed: customers(trash: ONLY) { totalCount }\n  }\n": types.MatchesDocument,
    "\n  query TagCounts($filter: TagFilter, $search: String, $trash: Trash) {\n    customers(filter: $filter, search: $search, trash: $trash) {\n      totalCount\n      tagCounts(first: 15) { count tag { name } }\n    }\n  }\n": types.TagCountsDocument,
    "\n  query CustomerDetails($id: ID!) {\n    customer(id: $id) {\n      id checksum trashedAt\n      firstName lastName email phone company externalId attributes\n      tags { name }\n    }\n  }\n": types.CustomerDetailsDocument,
    "\n  mutation UpdateCustomer($input: UpdateCustomerInput!) {\n    updateCustomer(input: $input) { userErrors { code message } }\n  }\n": types.UpdateCustomerDocument,
    "\n  mutation TrashCustomer($id: ID!) {\n    trashCustomer(id: $id) { userErrors { code message } }\n  }\n": types.TrashCustomerDocument,
    "\n  mutation RestoreCustomer($id: ID!) {\n    restoreCustomer(id: $id) { userErrors { code message } }\n  }\n": types.RestoreCustomerDocument,
    "\n  query SegmentList($after: String) {\n    segments(first: 25, after: $after) {\n      nodes { name expression customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n": types.SegmentListDocument,
    "\n  query SegmentByName($name: String!) {\n    segment(name: $name) { name expression }\n  }\n": types.SegmentByNameDocument,
    "\n  mutation SaveSegment($name: String!, $expression: String!) {\n    saveSegment(name: $name, filter: { expression: $expression }) { userErrors { code message } }\n  }\n": types.SaveSegmentDocument,
    "\n  mutation DeleteSegment($name: String!) {\n    deleteSegment(name: $name) { userErrors { code message } }\n  }\n": types.DeleteSegmentDocument,
    "\n  query TagList($search: String, $after: String) {\n    tags(search: $search, first: 50, after: $after) {\n      nodes { name customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n": types.TagListDocument,
    "\n  mutation TagCustomers($input: TagCustomersInput!) {\n    tagCustomers(input: $input) { matched added removed userErrors { code message } }\n  }\n": types.TagCustomersDocument,
    "\n  mutation RenameTag($name: String!, $to: String!) {\n    renameTag(name: $name, to: $to) { tag { name } userErrors { code message } }\n  }\n": types.RenameTagDocument,
    "\n  mutation MergeTags($names: [String!]!, $into: String!) {\n    mergeTags(names: $names, into: $into) { tag { name } userErrors { code message } }\n  }\n": types.MergeTagsDocument,
    "\n  query TagSuggestions($search: String!) {\n    exact: tag(name: $search) { name customerCount }\n    tags(search: $search, orderBy: MOST_USED, first: 30) { nodes { name customerCount } }\n  }\n": types.TagSuggestionsDocument,
    "\n  query ExportCount($expression: String!, $search: String!) {\n    customers(filter: { expression: $expression }, search: $search) { totalCount unknownTags }\n  }\n": types.ExportCountDocument,
};

/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Matches(\n    $filter: TagFilter\n    $search: String\n    $trash: Trash\n    $orderBy: CustomerOrder\n    $page: PageInput\n  ) {\n    customers(filter: $filter, search: $search, trash: $trash, orderBy: $orderBy, page: $page) {\n      totalCount\n      unknownTags\n      page { number size totalPages }\n      nodes { id firstName lastName email company phone externalId createdAt updatedAt tags { name } }\n    }\n    everyone: customers { totalCount }\n    trashed: customers(trash: ONLY) { totalCount }\n  }\n"): typeof import('./graphql').MatchesDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query TagCounts($filter: TagFilter, $search: String, $trash: Trash) {\n    customers(filter: $filter, search: $search, trash: $trash) {\n      totalCount\n      tagCounts(first: 15) { count tag { name } }\n    }\n  }\n"): typeof import('./graphql').TagCountsDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query CustomerDetails($id: ID!) {\n    customer(id: $id) {\n      id checksum trashedAt\n      firstName lastName email phone company externalId attributes\n      tags { name }\n    }\n  }\n"): typeof import('./graphql').CustomerDetailsDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation UpdateCustomer($input: UpdateCustomerInput!) {\n    updateCustomer(input: $input) { userErrors { code message } }\n  }\n"): typeof import('./graphql').UpdateCustomerDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation TrashCustomer($id: ID!) {\n    trashCustomer(id: $id) { userErrors { code message } }\n  }\n"): typeof import('./graphql').TrashCustomerDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation RestoreCustomer($id: ID!) {\n    restoreCustomer(id: $id) { userErrors { code message } }\n  }\n"): typeof import('./graphql').RestoreCustomerDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query SegmentList($after: String) {\n    segments(first: 25, after: $after) {\n      nodes { name expression customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n"): typeof import('./graphql').SegmentListDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query SegmentByName($name: String!) {\n    segment(name: $name) { name expression }\n  }\n"): typeof import('./graphql').SegmentByNameDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation SaveSegment($name: String!, $expression: String!) {\n    saveSegment(name: $name, filter: { expression: $expression }) { userErrors { code message } }\n  }\n"): typeof import('./graphql').SaveSegmentDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation DeleteSegment($name: String!) {\n    deleteSegment(name: $name) { userErrors { code message } }\n  }\n"): typeof import('./graphql').DeleteSegmentDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query TagList($search: String, $after: String) {\n    tags(search: $search, first: 50, after: $after) {\n      nodes { name customerCount }\n      pageInfo { hasNextPage endCursor }\n    }\n  }\n"): typeof import('./graphql').TagListDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation TagCustomers($input: TagCustomersInput!) {\n    tagCustomers(input: $input) { matched added removed userErrors { code message } }\n  }\n"): typeof import('./graphql').TagCustomersDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation RenameTag($name: String!, $to: String!) {\n    renameTag(name: $name, to: $to) { tag { name } userErrors { code message } }\n  }\n"): typeof import('./graphql').RenameTagDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation MergeTags($names: [String!]!, $into: String!) {\n    mergeTags(names: $names, into: $into) { tag { name } userErrors { code message } }\n  }\n"): typeof import('./graphql').MergeTagsDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query TagSuggestions($search: String!) {\n    exact: tag(name: $search) { name customerCount }\n    tags(search: $search, orderBy: MOST_USED, first: 30) { nodes { name customerCount } }\n  }\n"): typeof import('./graphql').TagSuggestionsDocument;
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query ExportCount($expression: String!, $search: String!) {\n    customers(filter: { expression: $expression }, search: $search) { totalCount unknownTags }\n  }\n"): typeof import('./graphql').ExportCountDocument;


export function graphql(source: string) {
  return (documents as any)[source] ?? {};
}
