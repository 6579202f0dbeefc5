// Numbers follow the page's language, so that they read the same as in the server's messages.
const whole = new Intl.NumberFormat("en");
const day = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium" });

export const formatNumber = (count: number) => whole.format(count);

export const formatDay = (time: string) => day.format(new Date(time));

export const counted = (count: number, noun: string) =>
  `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Rounding never turns some into none, or most into all. */
export function formatShare(part: number, total: number): string {
  if (part === 0) return "0%";
  if (part >= total) return "100%";
  const percent = (100 * part) / total;
  if (percent < 0.1) return "under 0.1%";
  return percent > 99.9 ? "over 99.9%" : `${Number(percent.toFixed(1))}%`;
}

export const quoteNames = (names: readonly string[]) => names.map((name) => `“${name}”`).join(", ");
