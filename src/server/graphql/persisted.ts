import { createHash } from "node:crypto";
import { GraphQLError } from "graphql";
import type { Plugin } from "graphql-yoga";
import { LRUCache } from "lru-cache";
import { longestCachedText } from "./cache.ts";

/**
 * Apollo's automatic persisted queries: a hash stands for a document that was sent before. Only the
 * text is kept, so each use is checked against the caller's scope and the limits like any other.
 */
export function persistedQueries(): Plugin {
  const texts = new LRUCache<string, string>({
    max: 2_000,
    maxSize: 2_000_000,
    maxEntrySize: longestCachedText,
    sizeCalculation: (text) => text.length,
  });

  return {
    onParams({ params, setParams }) {
      // Yoga has yet to check that these are an object.
      const persisted = params?.extensions?.persistedQuery;
      if (persisted == null) return;
      const { version, sha256Hash } = persisted;
      if (version !== 1 || typeof sha256Hash !== "string") {
        throw badRequest("`persistedQuery` takes `version: 1` and a `sha256Hash`.");
      }
      const hash = sha256Hash.toLowerCase();
      const { query } = params;
      if (!query) {
        const known = texts.get(hash);
        if (known === undefined) throw notFound();
        setParams({ ...params, query: known });
      } else if (typeof query === "string") {
        if (createHash("sha256").update(query).digest("hex") !== hash) {
          throw badRequest("`sha256Hash` is not the SHA-256 of the query.");
        }
        texts.set(hash, query);
      }
    },
  };
}

/** Clients look for this message and code, and then send the text. */
function notFound(): GraphQLError {
  const extensions = { code: "PERSISTED_QUERY_NOT_FOUND", http: { status: 200 } };
  return new GraphQLError("PersistedQueryNotFound", { extensions });
}

function badRequest(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { http: { status: 400 } } });
}
