import { Refusal } from "../errors.ts";
import type { Optional } from "../optional.ts";
import { validNames } from "../tags/names.ts";
import {
  type Attributes,
  checkAttributes,
  type TextField,
  type TextFields,
  textFields,
  validText,
} from "./fields.ts";

/** An absent field is left alone and null clears it. The same goes for each key of `attributes`. */
export type CustomerInput = Optional<
  Record<TextField, string> &
    Record<"tags" | "addTags" | "removeTags", readonly string[]> & {
      attributes: Attributes;
      /** Store `attributes` as they are given, instead of merging. */
      replaceAttributes: boolean;
    }
>;

/** What an input asks for, checked as far as it can be without the database. */
export interface Edit {
  text: Partial<TextFields>;
  createdAt?: Date | null | undefined;
  attributes: Attributes;
  replacesAttributes: boolean;
  /** Names. If it `replacesTags`, those in `add` are all that the customer is to have. */
  add: string[];
  remove: string[];
  replacesTags: boolean;
}

export function readEdit(input: CustomerInput): Edit {
  const text: Partial<TextFields> = {};
  for (const field of textFields) {
    const value = input[field];
    if (value !== undefined) text[field] = validText(field, value);
  }
  const replacesTags = input.tags !== undefined;
  if (replacesTags && (input.addTags || input.removeTags)) {
    const message = "`tags` replaces all of them, so it cannot go with `addTags` or `removeTags`.";
    throw new Refusal("INVALID", message, ["tags"]);
  }
  const add = replacesTags ? validNames(input.tags, "tags") : validNames(input.addTags, "addTags");
  const remove = validNames(input.removeTags, "removeTags");
  const attributes = input.attributes ?? {};
  checkAttributes(attributes);
  const replacesAttributes = input.attributes === null || input.replaceAttributes === true;
  return { text, attributes, replacesAttributes, add, remove, replacesTags };
}
