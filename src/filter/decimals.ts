// Numbers in a filter are text in plain decimal, so that none loses a digit on its way to SQL.

/** The shortest spelling of a word in plain decimal. Undefined for any other, such as `01234`. */
export function readDecimal(word: string): string | undefined {
  if (word.length > 1_000 || !/^-?(0|[1-9]\d*)(\.\d+)?$/.test(word)) return undefined;
  const short = word.includes(".") ? word.replace(/\.?0*$/, "") : word;
  return short === "-0" ? "0" : short;
}

/** The digits that JSON would give the number, with no exponent. */
export function decimalOf(value: number): string {
  const [, sign, first, rest = "", power] =
    /^(-?)(\d)(?:\.(\d+))?e([+-]\d+)$/.exec(String(value)) ?? [];
  if (power === undefined) return String(value);
  const [digits, exponent] = [`${first}${rest}`, Number(power)];
  return exponent > 0
    ? `${sign}${digits.padEnd(exponent + 1, "0")}`
    : `${sign}0.${"0".repeat(-exponent - 1)}${digits}`;
}
