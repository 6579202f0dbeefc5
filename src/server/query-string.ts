import { Refusal } from "../errors.ts";
import { quote } from "../text.ts";

/**
 * The parameters of a URL. An unknown one is refused: a misspelt `dry_run` would import for real,
 * and a misspelt `expression` list everyone.
 */
export function readParameters(
  url: URL,
  known: readonly string[],
  isRepeatable: (name: string) => boolean = () => false,
): Record<string, string> {
  const values: Record<string, string> = {};
  for (const [name, value] of url.searchParams) {
    if (!known.includes(name)) {
      throw new Refusal("BAD_USER_INPUT", noSuch("parameter", name, known), [name]);
    }
    if (name in values && !isRepeatable(name)) {
      const message = `The parameter ${quote(name)} may be given once.`;
      throw new Refusal("BAD_USER_INPUT", message, [name]);
    }
    values[name] = value;
  }
  return values;
}

export function noSuch(what: string, name: string, known: readonly string[]): string {
  const only = known.length > 0 ? `, only: ${known.join(", ")}` : " here";
  return `There is no ${what} ${quote(name)}${only}.`;
}
