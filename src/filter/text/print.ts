import type { Filter } from "../tree.ts";
import { keywords } from "./parse.ts";
import { isOneWord } from "./tokens.ts";

/** The text that `parseExpression` reads back as the same filter, with the fewest parentheses. */
export function printExpression(filter: Filter | null): string {
  if (filter === null) return "";
  const printPart = (part: Filter) =>
    needsParentheses(filter, part) ? `(${printExpression(part)})` : printExpression(part);

  switch (filter.kind) {
    case "tag":
      return printName(filter.ref);
    case "segment":
      return `in segment ${printName(filter.ref)}`;
    case "untagged":
      return "untagged";
    case "not":
      return `not ${printPart(filter.of)}`;
    default:
      return filter.of.map(printPart).join(` ${filter.kind} `);
  }
}

/** How deeply the printed filter's parentheses nest. */
export function printedDepth(filter: Filter): number {
  if (!("of" in filter)) return 0;
  const depths = [filter.of]
    .flat()
    .map((part) => printedDepth(part) + (needsParentheses(filter, part) ? 1 : 0));
  return Math.max(...depths);
}

function needsParentheses(whole: Filter, part: Filter): boolean {
  return part.kind === "or" || (part.kind === "and" && whole.kind === "not");
}

function printName(name: string): string {
  const bare = isOneWord(name) && !keywords.includes(name.toLowerCase());
  return bare ? name : `"${name.replace(/["\\]/g, "\\$&")}"`;
}
