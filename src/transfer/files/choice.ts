import { Refusal } from "../../errors.ts";
import { quote } from "../../text.ts";

const shownNames = 20;

export const listNames = (names: readonly string[]) =>
  names.slice(0, shownNames).map(quote).join(", ") + (names.length > shownNames ? ", …" : "");

export const isNamed = (name: string, wanted: string) =>
  name.trim().toLowerCase() === wanted.trim().toLowerCase();

/** `what` is such as "The ZIP archive holds several files". */
export const chooseOne = (what: string, names: readonly string[]) =>
  new Refusal("INVALID", `${what}: ${listNames(names)}. Say which to read with --sheet.`);
