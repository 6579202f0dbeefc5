import { Refusal } from "../errors.ts";
import { limits } from "../limits.ts";
import { validName } from "../text.ts";

/** The tag names in the argument `field`, as they are to be stored. */
export function validNames(names: readonly string[] | null | undefined, field: string): string[] {
  if (!names) return [];
  if (names.length > limits.tagsPerWrite) {
    throw new Refusal("LIMIT_EXCEEDED", "One change may name at most 5,000 tags in a list.", [
      field,
    ]);
  }
  return names.map((name, index) => validName(name, [field, String(index)]));
}
