import { quote } from "../../text.ts";
import {
  checkDepth,
  checkTagCount,
  combine,
  type Filter,
  not,
  segment,
  tag,
  untagged,
} from "../tree.ts";
import { readToken, syntaxError, type Token } from "./tokens.ts";

/** A tag with one of these names needs quotes. `in` is special only before `segment`. */
export const keywords = ["and", "or", "not", "untagged"];

/**
 * Reads filter text; blank text asks for nothing. `depth` is the nesting already around it.
 *
 *     any  = all { "or" all }
 *     all  = term { "and" term }
 *     term = "not" term | "(" any ")" | "untagged" | "in" "segment" name | name
 */
export function parseExpression(source: string, depth = 0): Filter | null {
  let { token, next } = readToken(source, 0);
  let terms = 0;

  function advance(): Token {
    const taken = token;
    ({ token, next } = readToken(source, next));
    return taken;
  }

  function accept(keyword: string): boolean {
    if (!isWord(token, keyword)) return false;
    advance();
    return true;
  }

  function expected(what: string, hint = ""): never {
    const found = token.kind === "end" ? "the end" : quote(token.text);
    throw syntaxError(source, token.start, `expected ${what}, but found ${found}.${hint}`);
  }

  function series(kind: "and" | "or", readPart: () => Filter): Filter {
    const first = readPart();
    const parts = [first];
    while (accept(kind)) parts.push(readPart());
    return combine(kind, parts) ?? first;
  }

  function group(level: number, closer: ")" | "end"): Filter {
    checkDepth(level);
    const filter = series("or", () => series("and", () => term(level)));
    if (token.kind !== closer) {
      const hint = token.kind === "word" ? " A name with spaces needs quotes." : "";
      expected(`"and", "or" or ${closer === "end" ? "the end" : '")"'}`, hint);
    }
    advance();
    return filter;
  }

  function term(level: number): Filter {
    checkDepth(level);
    if (accept("not")) return not(term(isWord(token, "not") ? level + 1 : level));
    if (token.kind === "(") {
      advance();
      return group(level + 1, ")");
    }
    checkTagCount(++terms);
    if (accept("untagged")) return untagged;
    if (isWord(token, "in") && isWord(readToken(source, next).token, "segment")) {
      advance();
      advance();
      return segment(name("a segment's name"));
    }
    return tag(name('a tag, "not" or "("'));
  }

  function name(what: string): string {
    const isName =
      token.kind === "quoted" ||
      (token.kind === "word" && !keywords.includes(token.text.toLowerCase()));
    return isName ? advance().text : expected(what);
  }

  return token.kind === "end" ? null : group(depth, "end");
}

function isWord(token: Token, word: string): boolean {
  return token.kind === "word" && token.text.toLowerCase() === word;
}
