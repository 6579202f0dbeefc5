import type { MatchesQueryVariables, TagCountsQueryVariables } from "../generated/graphql.ts";
import { graphql } from "../generated/index.ts";
import { pageSize, sortFields, type View } from "./view.ts";

export const matchesQuery = graphql(`
  query Matches(
    $filter: TagFilter
    $search: String
    $trash: Trash
    $orderBy: CustomerOrder
    $page: PageInput
  ) {
    customers(filter: $filter, search: $search, trash: $trash, orderBy: $orderBy, page: $page) {
      totalCount
      unknownTags
      page { number size totalPages }
      nodes { id firstName lastName email company phone externalId createdAt updatedAt tags { name } }
    }
    everyone: customers { totalCount }
    trashed: customers(trash: ONLY) { totalCount }
  }
`);

/** A request of its own: it counts every tag, and the count must not wait for that. */
export const tagCountsQuery = graphql(`
  query TagCounts($filter: TagFilter, $search: String, $trash: Trash) {
    customers(filter: $filter, search: $search, trash: $trash) {
      totalCount
      tagCounts(first: 15) { count tag { name } }
    }
  }
`);

export function criteriaOf({ expression, search, trash }: View): TagCountsQueryVariables {
  return { filter: { expression }, search, trash: trash ? "ONLY" : "EXCLUDE" };
}

export function matchesVariables(view: View): MatchesQueryVariables {
  return {
    ...criteriaOf(view),
    orderBy: { field: sortFields[view.sort], direction: view.direction },
    page: { number: view.page, size: pageSize },
  };
}

export function graphiqlAddress(view: View): string {
  const query = matchesQuery.toString().trim();
  const variables = JSON.stringify(matchesVariables(view), null, 2);
  return `graphql?${new URLSearchParams({ query, variables })}`;
}
