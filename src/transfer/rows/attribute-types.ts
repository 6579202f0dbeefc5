import { type AttributeType, convertValue, type Declaration } from "../../values/convert.ts";
import type { DateSurvey } from "../../values/date-order.ts";
import { dateSurvey, settleOrder } from "../../values/date-order.ts";
import type { MarkSurvey } from "../../values/decimal-mark.ts";
import { markSurvey, settleMark } from "../../values/decimal-mark.ts";
import { valueSurvey } from "../../values/survey.ts";
import { located } from "../../values/terms.ts";
import { isPlaceholder } from "./placeholders.ts";

/** What the user said, which nothing overrules. */
export type Given = Pick<Declaration, "decimalMark" | "dateOrder">;

export interface TypeSurvey {
  marks: MarkSurvey;
  dates: DateSurvey;
  add(value: unknown, line: number): void;
  /** Undefined for a column that is not worth declaring. */
  found(): Declaration | undefined;
  /** The type that a few values keep the column from having, and the first of them. */
  missed?(): { type: AttributeType; by: string } | undefined;
}

const fewTexts = 250;
const longestText = 100;
const fewMisfits = 0.25;

function fits(type: "NUMBER" | "DATE", value: unknown): boolean {
  const reads = (dateOrder: "dmy" | "mdy") =>
    convertValue({ type, decimalMark: ".", dateOrder }, value) !== undefined;
  return reads("dmy") || reads("mdy");
}

/** For the column of a declared attribute, of which only the way of writing is open. */
export function declaredSurvey(name: string, declaration: Declaration): TypeSurvey {
  const [marks, dates] = [markSurvey(name), dateSurvey(name)];
  const survey = { NUMBER: marks, DATE: dates, BOOLEAN: undefined, TEXT: undefined }[
    declaration.type
  ];
  return {
    marks,
    dates,
    add(value, line) {
      if (typeof value === "string") survey?.add(value, line);
    },
    found: () => declaration,
  };
}

export function undeclaredSurvey(name: string): TypeSurvey {
  const values = valueSurvey(name);
  let texts: Set<string> | undefined = new Set();
  let count = 0;
  let isText = false;
  const misfits: Partial<Record<AttributeType, string>> = {};
  return {
    marks: values.marks,
    dates: values.dates,
    add(value, line) {
      if (typeof value === "string" && isPlaceholder(value)) return;
      // Trying each street and note as a date would take most of the pass.
      if (++count === 1000) isText = values.suggestedType(0.5) === "TEXT";
      if (!isText) values.add(value, line);
      for (const type of ["NUMBER", "DATE"] as const) {
        if (isText || misfits[type] || fits(type, value)) continue;
        misfits[type] = located(typeof value === "string" ? value : JSON.stringify(value), line);
      }
      if (typeof value !== "string" || value.length > longestText) texts = undefined;
      else if (texts && texts.add(value).size > fewTexts) texts = undefined;
    },
    found() {
      const type = isText ? "TEXT" : values.suggestedType();
      const repeats = texts && texts.size > 0 && texts.size * 2 <= count;
      return type !== "TEXT" || repeats ? { type } : undefined;
    },
    missed() {
      if (isText || values.suggestedType() !== "TEXT") return undefined;
      const type = values.suggestedType(fewMisfits);
      const by = misfits[type];
      return by ? { type, by } : undefined;
    },
  };
}

/**
 * How to read one column: as the user says, else as its own values or those of its fellows show,
 * else as it was declared. Refuses where that leaves two ways.
 */
export function settleReading(
  survey: TypeSurvey,
  fellows: { marks: MarkSurvey[]; dates: DateSurvey[] },
  given: Given,
): Declaration | undefined {
  const found = survey.found();
  const orElse = <T>(settle: () => T, declared: T | null) => {
    try {
      return settle() ?? declared;
    } catch (error) {
      if (declared) return declared;
      throw error;
    }
  };
  if (found?.type === "NUMBER") {
    const settle = () => given.decimalMark ?? settleMark(survey.marks, fellows.marks);
    return { type: found.type, decimalMark: orElse(settle, found.decimalMark) };
  }
  if (found?.type === "DATE") {
    const settle = () => given.dateOrder ?? settleOrder(survey.dates, fellows.dates);
    return { type: found.type, dateOrder: orElse(settle, found.dateOrder) };
  }
  return found;
}
