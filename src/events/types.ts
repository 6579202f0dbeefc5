import { Refusal } from "../errors.ts";
import { quote } from "../text.ts";
import { eventTypes } from "./record.ts";

/** The types asked for, or null for all. A mistyped one is refused, as it would only be silent. */
export function readTypes(types: readonly string[] | null | undefined): string[] | null {
  if (!types?.length) return null;
  const known: readonly string[] = eventTypes;
  const unknown = types.find((type) => !known.includes(type));
  if (unknown === undefined) return [...new Set(types)];
  throw new Refusal(
    "INVALID",
    `There is no event type ${quote(unknown)}, only: ${known.join(", ")}.`,
    ["types"],
  );
}
