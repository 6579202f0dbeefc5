import { limits } from "../../limits.ts";
import type { CustomerOrderField, Direction } from "../generated/graphql.ts";
import type { FilterText } from "./picks.ts";

/** Who an action is for. */
export interface Audience {
  expression: string;
  search: string;
}

/** All that the address holds. */
export interface View extends FilterText, Audience {
  trash: boolean;
  sort: SortName;
  direction: Direction;
  page: number;
}

export const sortFields = {
  last_name: "LAST_NAME",
  email: "EMAIL",
  created_at: "CREATED_AT",
  updated_at: "UPDATED_AT",
} as const satisfies Record<string, CustomerOrderField>;

export type SortName = keyof typeof sortFields;

export const pageSize = 25;
export const lastReachablePage = limits.skippedRows / pageSize + 1;

export const noConditions = { expression: "", loneAny: "", search: "" };

export function isEveryone({ expression, search }: Audience): boolean {
  return expression.trim() === "" && search.trim() === "";
}

export function readView(queryString: string): View {
  const query = new URLSearchParams(queryString);
  const sort = query.get("sort") ?? "";
  const page = query.get("page") ?? "";
  return {
    // A text box drops line breaks, which would join two words into one.
    expression: query.get("expression")?.replace(/[\r\n]+/g, " ") ?? "",
    loneAny: query.get("any") ?? "",
    search: query.get("search")?.replace(/[\r\n]+/g, " ") ?? "",
    trash: query.get("trash") === "true",
    sort: Object.hasOwn(sortFields, sort) ? (sort as SortName) : "updated_at",
    direction: query.get("direction") === "asc" ? "ASC" : "DESC",
    page: /^[1-9]\d*$/.test(page) ? Math.min(Number(page), lastReachablePage) : 1,
  };
}

/** The query string, with its `?`, for what differs from the defaults. */
export function writeView(view: View): string {
  const values = {
    expression: view.expression,
    any: view.loneAny,
    search: view.search,
    trash: view.trash ? "true" : "",
    sort: view.sort === "updated_at" ? "" : view.sort,
    direction: view.direction === "ASC" ? "asc" : "",
    page: view.page > 1 ? String(view.page) : "",
  };
  const query = String(new URLSearchParams(Object.entries(values).filter(([, value]) => value)));
  return query && `?${query}`;
}
