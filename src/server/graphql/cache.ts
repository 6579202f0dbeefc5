import type { DocumentNode } from "graphql";

const mostDocuments = 500;
const mostCharacters = 250_000;
const longestText = 32_000;

/**
 * The documents used most recently. Yoga's own cache counts only entries, and a thousand parsed
 * documents of 1 MB would not fit in the heap. Its validation results go when their document does.
 */
export function createDocumentCache() {
  const documents = new Map<string, DocumentNode>();
  let characters = 0;

  return {
    get(text: string): DocumentNode | undefined {
      const document = documents.get(text);
      if (document && documents.delete(text)) documents.set(text, document);
      return document;
    },
    set(text: string, document: DocumentNode): void {
      if (text.length > longestText || documents.has(text)) return;
      documents.set(text, document);
      characters += text.length;
      for (const oldest of documents.keys()) {
        if (documents.size <= mostDocuments && characters <= mostCharacters) break;
        documents.delete(oldest);
        characters -= oldest.length;
      }
    },
  };
}
