export type DateOrder = "dmy" | "mdy";

const dayMs = 86_400_000;

/** A spreadsheet's count of days as a time, to the millisecond. */
export const serialToTime = (serial: number) => Math.round((serial - 25_569) * dayMs);

// English, German, French and Spanish, without accents. Any start of three letters will do.
const months = [
  "january januar janner janvier enero",
  "february februar fevrier febrero",
  "march marz mrz mars marzo",
  "april avril abril",
  "may mai mayo",
  "june juni juin junio",
  "july juli juillet julio",
  "august aout agosto",
  "september septembre septiembre setiembre",
  "october oktober octobre octubre",
  "november novembre noviembre",
  "december dezember decembre diciembre",
].map((names) => names.split(" "));

/** In hours. CST, IST and BST are absent: each names more than one zone. */
const zones = new Map(
  Object.entries({
    ...{ z: 0, ut: 0, utc: 0, gmt: 0, cet: 1, mez: 1, cest: 2, mesz: 2, eet: 2, eest: 3, jst: 9 },
    ...{ est: -5, edt: -4, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, aest: 10, aedt: 11 },
  }),
);

const timeAndZone =
  /(?:t|\s|,)(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:[.,](\d+))?)?|(?= ?[ap]\.? ?m))(?: ?([ap])\.? ?m\.?| uhr)?(?: ?(?:utc|gmt)?([+-])(\d\d?)(?::?(\d\d))?(?: [a-z]{3,5}| [+-]\d+| \(.*\))?| ?([a-z]{1,4}))?( \d{4})?$/;
const yearLast = /^(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d./-])/;
const fillers = /^(st|nd|rd|th|er|of|de|del|at|um|a|las?|le|den)$/;
const weekday =
  /^(mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|sam|son|lun|mar|mer|jeu|ven|dim|mie|jue|vie|sab|dom|(mo|di|mi|do|fr|sa|so)$)/;

/** What Outlook and MySQL write for no date. */
export const isNoDate = (text: string) => /^0+[./-]0+[./-]0+( 00:00(:00)?)?$/.test(text);

const withoutWeekday = (text: string) => text.replace(/^\p{L}+\.?,? /u, "");

/** What one cell says about the order of day and month. Dots are written only day first. */
export function orderEvidence(text: string): DateOrder | "either" | "dots" | undefined {
  const [, first, mark, second] = yearLast.exec(withoutWeekday(text)) ?? [];
  const [a, b] = [Number(first), Number(second)];
  if (!a || !b || a === b || Math.min(a, b) > 12 || Math.max(a, b) > 31) return undefined;
  if (a > 12) return "dmy";
  if (b > 12) return "mdy";
  return mark === "." ? "dots" : "either";
}

/** For a date with dashes that starts with two digits or one: whether those could be its year. */
export function yearEvidence(text: string): "yearEitherEnd" | "yearLast" | undefined {
  const [, first = "", mark, second, third] = yearLast.exec(withoutWeekday(text)) ?? [];
  if (mark !== "-") return undefined;
  const [month, day] = [Number(second), Number(third)];
  const fits = first.length === 2 && month >= 1 && month <= 12 && day >= 1 && day <= 31;
  if (fits) return "yearEitherEnd";
  // No date at all, such as 00-00-00, is no evidence.
  return Number(first) > 0 && month > 0 ? "yearLast" : undefined;
}

/** Milliseconds since 1970, or undefined if the text is no date. Without a zone it is UTC. */
export function parseDate(written: string, order: DateOrder): number | undefined {
  if (written.length > 100) return undefined;
  const time = /^\d{4}-\d\d-(?:[01]\d|2[0-8])T\d\d:\d\d:\d\d(\.\d{3})?Z$/.test(written)
    ? Date.parse(written)
    : (fromNumber(written) ?? fromWords(written, order));
  // The years 1 to 9999.
  return time >= -62_135_596_800_000 && time < 253_402_300_800_000 ? time : undefined;
}

function fromNumber(text: string): number | undefined {
  if (/^[1-7]\d{4}([.,]\d+)?$/.test(text)) return serialToTime(Number(text.replace(",", ".")));
  if (/^\d{9,10}(\.\d+)?$/.test(text)) return Math.round(Number(text) * 1000);
  return /^1\d{12}$/.test(text) ? Number(text) : undefined;
}

function fromWords(written: string, order: DateOrder): number {
  const text = written
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/\s+/g, " ")
    .toLowerCase()
    .replace(/^(\d{8})t?(\d\d)(\d\d)(\d\d)/, "$1 $2:$3:$4");
  const clock = timeAndZone.exec(text);
  const day = startOfDay(clock ? text.slice(0, clock.index) + (clock[10] ?? "") : text, order);
  if (!clock) return day;

  const [, hour, minute = 0, second = 0, fraction = "", half, sign, zoneHour, zoneMinute, zone] =
    clock;
  const [h, m, s] = [Number(hour), Number(minute), Number(second)];
  if (h > (half ? 12 : 23) || m > 59 || s > 60 || Number(zoneHour) > 15) return Number.NaN;
  const hours = half ? (h % 12) + (half === "p" ? 12 : 0) : h;
  const offset = sign
    ? Number(`${sign}1`) * (Number(zoneHour) * 60 + Number(zoneMinute ?? 0))
    : 60 * (zones.get(zone ?? "z") ?? Number.NaN);
  return day + ((hours * 60 + m - offset) * 60 + s) * 1000 + Number(`${fraction}000`.slice(0, 3));
}

function startOfDay(text: string, order: DateOrder): number {
  if (/[^a-z\d ,./-]/.test(text)) return Number.NaN;
  const parts = text.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3").match(/[a-z]+|\d+/g) ?? [];
  const numbers = parts.filter((part) => /\d/.test(part));
  const words = parts.filter((part) => !/\d/.test(part) && !fillers.test(part));
  // "mar" is both a Tuesday and a month, so a weekday is only a word too many.
  if (words.length + numbers.length === 4 && weekday.test(words[0] ?? "")) words.shift();
  if (words.length + numbers.length !== 3 || words.length > 1) return Number.NaN;

  const [a = "", b = "", c = ""] = numbers;
  const [word] = words;
  if (word) return a.length === 4 ? utcDay(a, monthOf(word), b) : utcDay(b, monthOf(word), a);
  if (a.length === 4) return utcDay(a, Number(b), c);
  return order === "dmy" ? utcDay(c, Number(b), a) : utcDay(c, Number(a), b);
}

/** From 1, or 0 unless the word starts the name of exactly one month. */
function monthOf(word: string): number {
  const starts = (names: string[]) =>
    word.length >= 3 && names.some((name) => name.startsWith(word));
  return months.filter(starts).length === 1 ? months.findIndex(starts) + 1 : 0;
}

function utcDay(year: string, month: number, day: string): number {
  if (year.length !== 2 && year.length !== 4) return Number.NaN;
  const century = year.length === 4 ? 0 : Number(year) < 69 ? 2000 : 1900;
  const date = new Date(0);
  date.setUTCFullYear(century + Number(year), month - 1, Number(day));
  const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === Number(day);
  return exists ? date.getTime() : Number.NaN;
}
