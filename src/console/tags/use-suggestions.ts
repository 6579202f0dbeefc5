import { tidyName } from "../../text.ts";
import { useQuery } from "../api/use-remote.ts";
import { graphql } from "../generated/index.ts";
import { hasName } from "./names.ts";

const suggestionsQuery = graphql(`
  query TagSuggestions($search: String!) {
    exact: tag(name: $search) { name customerCount }
    tags(search: $search, orderBy: MOST_USED, first: 30) { nodes { name customerCount } }
  }
`);

export interface Suggestion {
  name: string;
  /** Null if there is no such tag yet. */
  customerCount: number | null;
}

interface Options {
  /** Null while the list is closed. */
  text: string | null;
  chosen: readonly string[];
  creates: boolean;
}

/** The tag that is named exactly comes first, then the most used. */
export function useSuggestions({ text, chosen, creates }: Options) {
  const search = text === null ? null : tidyName(text);
  const { data, shown, error } = useQuery(suggestionsQuery, search === null ? null : { search }, {
    delayMs: search ? 60 : 0,
  });
  const exact = shown?.exact;
  const fresh = data && creates && search ? { name: search, customerCount: null } : null;
  const first: Suggestion | null = exact ?? fresh;
  const others = shown?.tags.nodes.filter(({ name }) => name !== exact?.name) ?? [];
  const suggestions = error ? [] : [...(first ? [first] : []), ...others];
  return {
    suggestions: suggestions.filter(({ name }) => !hasName(chosen, name)),
    /** Whether they are for this text, and not for what it was a moment ago. */
    current: data !== undefined,
    error,
  };
}
