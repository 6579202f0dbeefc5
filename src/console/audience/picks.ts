import { Refusal } from "../../errors.ts";
import { parseExpression } from "../../filter/text/parse.ts";
import { printExpression } from "../../filter/text/print.ts";
import { combine, type Filter, not, replaceNamed, tag } from "../../filter/tree.ts";
import { distinctNames, hasName, sameName, withoutNames } from "../tags/names.ts";

export type PickerName = "all" | "any" | "none";

/** A filter as the three pickers show it. `rest` is what they cannot say, and must also hold. */
export type Picks = Record<PickerName, string[]> & { rest: Filter | null };

export interface FilterText {
  expression: string;
  /** "Any of one tag" reads the same as "all of it", so this says which picker it was put in. */
  loneAny: string;
}

export const noPicks: Picks = { all: [], any: [], none: [], rest: null };

export type Reading = { picks: Picks; problem?: never } | { picks?: never; problem: string };

export function readPicks({ expression, loneAny }: FilterText): Reading {
  try {
    return { picks: toPicks(parseExpression(expression), loneAny) };
  } catch (error) {
    if (error instanceof Refusal) return { problem: error.message };
    throw error;
  }
}

export function writePicks({ all, any, none, rest }: Picks): FilterText {
  const excluded = none.map((name) => not(tag(name)));
  const filter = combine("and", [...all.map(tag), combine("or", any.map(tag)), ...excluded, rest]);
  return { expression: printExpression(filter), loneAny: any.length === 1 ? (any[0] ?? "") : "" };
}

/** Nobody both has and lacks a tag, so a name put in `all` or `none` leaves the other. */
export function withPicker(picks: Picks, picker: PickerName, names: string[]): Picks {
  if (picker === "any") return { ...picks, any: names };
  const opposite = picker === "all" ? "none" : "all";
  const added = withoutNames(names, picks[picker]);
  return { ...picks, [picker]: names, [opposite]: withoutNames(picks[opposite], added) };
}

/** The same filter after the tags `from` became the tag `to`. */
export function followRename(text: FilterText, from: string[], to: string): FilterText {
  const filter = readPicks(text).picks && parseExpression(text.expression);
  if (!filter) return text;
  const follow = (name: string) => (hasName(from, name) ? to : name);
  const renamed = replaceNamed(filter, (leaf) =>
    leaf.kind === "tag" ? tag(follow(leaf.ref)) : leaf,
  );
  return { expression: printExpression(renamed), loneAny: follow(text.loneAny) };
}

function toPicks(filter: Filter | null, loneAny: string): Picks {
  const parts = filter === null ? [] : filter.kind === "and" ? filter.of : [filter];
  const anyPart =
    parts.findLast((part) => loneAny && part.kind === "tag" && sameName(part.ref, loneAny)) ??
    parts.find((part) => part.kind === "or" && alternatives(part));
  const all: string[] = [];
  const none: string[] = [];
  const rest: Filter[] = [];
  for (const part of parts) {
    if (part === anyPart) continue;
    const excluded = part.kind === "not" && alternatives(part.of);
    if (part.kind === "tag") all.push(part.ref);
    else if (excluded) none.push(...excluded);
    else rest.push(part);
  }
  return {
    all: distinctNames(all),
    any: distinctNames((anyPart && alternatives(anyPart)) ?? []),
    none: distinctNames(none),
    rest: combine("and", rest),
  };
}

/** The names in `a or b or c`, if the filter is no more than that. */
function alternatives(filter: Filter): string[] | undefined {
  const parts = filter.kind === "or" ? filter.of : [filter];
  const names = parts.flatMap((part) => (part.kind === "tag" ? [part.ref] : []));
  return names.length === parts.length ? names : undefined;
}
