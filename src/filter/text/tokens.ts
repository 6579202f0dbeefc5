import { Refusal } from "../../errors.ts";

export interface Token {
  kind: "word" | "quoted" | "(" | ")" | "," | "end";
  text: string;
  /** An index into the expression. */
  start: number;
}

/** Inside a list, and only there, a comma separates. */
export type Mode = "list" | undefined;

// Editors and phones curl quotes, and not always both of a pair, so a curled one has several closers.
const closers: Record<string, string> = {
  '"': '"',
  "'": "'",
  "“": '”“"',
  "”": '”"',
  "„": '“”"',
  "‘": "’'",
  "‚": "‘’'",
  "«": "»",
};

const space = /[\s\u0085]*/y;
// An apostrophe inside a word, as in o'brien, is part of it.
const word = /[^\s\u0085()"“”„«]+/y;
const wordInList = /[^\s\u0085(),"“”„«]+/y;

/** Whether this name, written without quotes, is read back as one word. */
export function isOneWord(name: string): boolean {
  return closers[name.charAt(0)] === undefined && name !== "" && matchAt(word, name, 0) === name;
}

/** The token at or after `from`, and the index that follows it. */
export function readToken(
  source: string,
  from: number,
  mode?: Mode,
): { token: Token; next: number } {
  const start = from + matchAt(space, source, from).length;
  const first = source.charAt(start);
  if (first === "") return { token: { kind: "end", text: "", start }, next: start };
  if (first === "(" || first === ")" || (first === "," && mode === "list")) {
    return { token: { kind: first, text: first, start }, next: start + 1 };
  }
  const closing = closers[first];
  if (closing === undefined) {
    const text = matchAt(mode === "list" ? wordInList : word, source, start);
    return { token: { kind: "word", text, start }, next: start + text.length };
  }

  let text = "";
  for (let at = start + 1; at < source.length; at++) {
    if (closing.includes(source.charAt(at))) {
      return { token: { kind: "quoted", text, start }, next: at + 1 };
    }
    // A backslash escapes only a closing quote or itself; elsewhere it is an ordinary character.
    if (source[at] === "\\" && `${closing}\\`.includes(source[at + 1] ?? " ")) at++;
    text += source.charAt(at);
  }
  throw syntaxError(source, start, `expected a closing ${closing.charAt(0)} for this quote.`);
}

/** Positions count characters from 1. */
export function syntaxError(source: string, index: number, problem: string): Refusal {
  const position = [...source.slice(0, index)].length + 1;
  return new Refusal("INVALID", `Syntax error at position ${position}: ${problem}`);
}

function matchAt(pattern: RegExp, source: string, index: number): string {
  pattern.lastIndex = index;
  return pattern.exec(source)?.[0] ?? "";
}
