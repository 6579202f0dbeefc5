import type { DocumentNode } from "graphql";
import { LRUCache } from "lru-cache";

/** In characters. */
export const longestCachedText = 32_000;

/**
 * The documents used most recently. Yoga's own cache counts only entries, and a thousand parsed
 * documents of 1 MB would not fit in the heap. Its validation results go when their document does.
 */
export function createDocumentCache() {
  return new LRUCache<string, DocumentNode>({
    max: 500,
    maxSize: 250_000,
    maxEntrySize: longestCachedText,
    sizeCalculation: (_, text) => text.length,
  });
}
