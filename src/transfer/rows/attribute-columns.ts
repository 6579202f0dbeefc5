import { Refusal } from "../../errors.ts";
import { quote } from "../../text.ts";
import type { Declarations } from "../../values/convert.ts";
import type { DateSurvey } from "../../values/date-order.ts";
import { isBlank, type Row, type Table } from "../files/table.ts";
import type { ImportOptions } from "../options.ts";
import {
  declaredSurvey,
  type Given,
  settleReading,
  type TypeSurvey,
  undeclaredSurvey,
} from "./attribute-types.ts";
import { isTyped } from "./cell-values.ts";
import { type Column, isUnclaimed, type SettledColumn } from "./column.ts";
import { inferWarnings, lookSurvey } from "./looks.ts";

interface Surroundings {
  table: Table;
  options: ImportOptions;
  declared: Declarations;
  exported: boolean;
  valueIn(row: Row, column: Column): unknown;
}

/** The surveys of the columns that are no field. `settle` acts on them once they have seen every row. */
export function planAttributes(columns: SettledColumn[], around: Surroundings) {
  const { table, options, declared, exported, valueIn } = around;
  const sample = (column: Column) =>
    table.sample.map((row) => valueIn(row, column)).filter((value) => !isBlank(value));

  const looks = columns.flatMap((column) => {
    const { field, mapped, givenQuestion } = column;
    const mayTell =
      givenQuestion ||
      (field === "attribute" ? !mapped : field === "attributes" || field === "email");
    const survey = mayTell && lookSurvey(column, sample(column), { typed: isTyped(table.format) });
    return survey ? [{ column, survey }] : [];
  });
  const types = columns.flatMap((column) => {
    const { name, givenType: type } = column;
    const declaration = declared.get(name) ?? (type && { type });
    if (type && declaration?.type !== type) {
      throw new Refusal(
        "INVALID",
        `The attribute ${quote(name)} is declared ${declaration?.type}, so --map cannot make it ${type}. Change that with \`tagsieve attributes declare\`.`,
      );
    }
    if (declaration && (column.field === "attribute" || column.guessed)) {
      return [{ column, survey: declaredSurvey(column.name, declaration) }];
    }
    return options.infer && isUnclaimed(column)
      ? [{ column, survey: undeclaredSurvey(column.name) }]
      : [];
  });
  const ofType = (type: string) =>
    types.map(({ survey }) => survey).filter((survey) => survey.found()?.type === type);

  /** By the first rows alone, which is enough for a warning. */
  function looksTyped(column: Column): boolean {
    const survey = undeclaredSurvey(column.name);
    for (const value of sample(column)) if (typeof value === "string") survey.add(value, 0);
    return (survey.found()?.type ?? "TEXT") !== "TEXT";
  }

  function settle(dates: DateSurvey[], given: Given): void {
    for (const { column, survey } of looks) {
      if (options.infer || column.givenQuestion) column.optOuts = survey.optOuts();
    }
    const optOuts = looks.filter(({ column, survey }) => survey.optOuts() && !column.optOuts);
    const ticks = looks.filter(
      ({ column, survey }) => survey.onlyTicks() && !declared.has(column.name),
    );
    if (options.infer) {
      for (const { column } of ticks) column.field = "tag";
    } else if (!exported) {
      const named = new Set([...optOuts, ...ticks].map(({ column }) => column));
      table.warnings.push(
        ...inferWarnings({
          optOuts: optOuts.map(({ column }) => column),
          ticks: ticks.map(({ column }) => column),
          typed: columns.filter(
            (c) => isUnclaimed(c) && !named.has(c) && !declared.has(c.name) && looksTyped(c),
          ),
        }),
      );
    }

    table.warnings.push(...missedTypes(types));

    const fellows = { marks: ofType("NUMBER").map(({ marks }) => marks), dates };
    for (const { column, survey } of types) {
      if (column.field === "tag") continue;
      column.reading = settleReading(survey, fellows, given);
      column.declares = column.reading !== undefined && !declared.has(column.name);
    }
  }

  return {
    open: [...looks, ...types],
    dateSurveys: () => ofType("DATE").map(({ dates }) => dates),
    settle,
  };
}

/** One stray word keeps a column of amounts text, and comparisons would then miss "1,250.00". */
function missedTypes(types: { column: Column; survey: TypeSurvey }[]): string[] {
  const cases = types.flatMap(({ column, survey }) => {
    const missed = survey.missed?.();
    return missed
      ? `${quote(column.name)}, as ${missed.by} is no ${missed.type.toLowerCase()}`
      : [];
  });
  if (cases.length === 0) return [];
  const listed = cases.slice(0, 10).join("; ") + (cases.length > 10 ? "; …" : "");
  return [
    `Left as text: ${listed}. Mend such cells, or give the type with --map to have them all listed.`,
  ];
}
