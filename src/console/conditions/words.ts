import { printExpression } from "../../filter/text/print.ts";
import type { Filter } from "../../filter/tree.ts";
import { alternatives } from "../audience/picks.ts";
import { formatDay, isDay } from "../ui/dates.ts";
import { counted, formatNumber, listed } from "../ui/format.ts";
import { type Draft, readDraft } from "./draft.ts";
import { fieldLabel } from "./field-names.ts";
import { type Form, splitSpan, units } from "./forms.ts";

/** Pieces of a sentence, in which every second one is a name or a value. */
type Sentence = string[];

/** One part of a filter in plain words. Undefined for one that reads better as the expression. */
export function wordsFor(part: Filter): Sentence | undefined {
  const draft = readDraft(part);
  if (draft) return draftWords(draft);
  const negated = part.kind === "not";
  const inner = part.kind === "not" ? part.of : part;
  const tags = alternatives(inner);
  if (tags) return [negated ? "Not tagged" : "Tagged", listed(tags, "or")];
  if (inner.kind === "untagged") return [negated ? "Has some tag" : "Has no tags"];
  if (inner.kind !== "search") return undefined;
  return [negated ? "Details do not contain" : "Details contain", inner.text];
}

export const plainWords = (part: Filter) =>
  wordsFor(part)?.filter(Boolean).join(" ") ?? printExpression(part);

/** The words of a test of the time of a tagging, which has no verb of its own. */
export const timeWords = (form: Form) =>
  form.words.replace(/^is /, "").replace("on or after", "since");

function draftWords({ kind, name, negated, form, values }: Draft): Sentence {
  if (kind === "split") {
    const [from, until] = values;
    const share = from === "0" ? `${until}%` : `${from}–${until}%`;
    return [negated ? "Hold back a random" : "Only a random", share, `(${name})`];
  }
  if (!form) return [negated ? "Not in segment" : "In segment", name];
  const value = valueWords(form, values);
  return kind === "tagged"
    ? [negated ? "Not tagged" : "Tagged", name, timeWords(form), value]
    : ["", fieldLabel(name), negated ? form.opposite : form.words, value];
}

const mostValues = 4;

function valueWords({ type, input, suffix = "" }: Form, values: readonly string[]): string {
  if (input === "span") return spanWords(values[0] ?? "") + suffix;
  const word = type === "number" ? formatNumber : type === "date" ? momentWords : String;
  const shown = values.slice(0, mostValues).map((value) => word(value));
  if (values.length > mostValues) shown.push(counted(values.length - mostValues, "other"));
  return listed(shown, input === "two" ? "and" : "or");
}

function spanWords(span: string): string {
  const [amount, unit] = splitSpan(span.toLowerCase());
  return counted(Number(amount), units[unit]);
}

function momentWords(moment: string): string {
  if (moment.startsWith("-")) return `${spanWords(moment.slice(1))} ago`;
  if (moment.startsWith("+")) return `${spanWords(moment.slice(1))} from now`;
  return isDay(moment) ? formatDay(moment) : moment;
}
