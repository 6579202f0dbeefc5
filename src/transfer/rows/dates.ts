export * from "../../values/dates.ts";
