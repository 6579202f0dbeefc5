import { join, type Sql, sql } from "../../db/sql.ts";
import { Refusal } from "../../errors.ts";
import { limits } from "../../limits.ts";
import { type Probe, probe } from "./probe.ts";

/** Each word of the text, which has some, is in the names, address, company or phone. */
export function hasWords(text: string): Probe {
  const test = join(containsWords(sql`c.search_text`, text), " AND ");
  return probe({ test, indexed: hasTrigram(text) });
}

/** One condition for each word of `search`, on a column of folded text. */
export function containsWords(column: Sql, search: string): Sql[] {
  // A lone accent folds to nothing, and would match everyone.
  const words = new Set(search.split(/[\s\u0085]+/).filter((word) => /\P{M}/u.test(word)));
  if (words.size > limits.searchWords) {
    throw new Refusal("LIMIT_EXCEEDED", `A search may have at most ${limits.searchWords} words.`);
  }
  return [...words].map((word) => {
    const folded = sql`fold_text(${word}::text)`;
    // With no trigram to look for, LIKE would read the whole index and then the whole table.
    if (!hasTrigram(word)) return sql`strpos(${column}, ${folded}) > 0`;
    // Escaped after folding, which can turn a full-width ％ into a plain one.
    return sql`${column} LIKE '%' || replace(replace(replace(
      ${folded}, '!', '!!'), '%', '!%'), '_', '!_') || '%' ESCAPE '!'`;
  });
}

/** Letters or digits: three together, or fewer beside a mark that starts or ends their word. */
export function hasTrigram(text: string): boolean {
  return /[\p{L}\p{N}]{2}\S|[^\p{L}\p{N}\s][\p{L}\p{N}]/u.test(text);
}
