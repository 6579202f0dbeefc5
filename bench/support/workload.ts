import { createWriteStream } from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createRandom } from "../../src/demo/random.ts";

export const tagCount = 1000;

/** The fields of `WorkloadCustomer.cells`, named as columns of both the CSV and the table. */
export const columns = "email,first_name,last_name,company,phone,created_at,updated_at";

export interface WorkloadCustomer {
  id: number;
  cells: string[];
  attributes: {
    /** `plan0` to `plan19`, evenly. */
    plan: string;
    /** Log-normal, with a median of 100 and σ 1.3, in whole cents. */
    spent: number;
    /** `city0` to `city199`, of which the first is the commonest. */
    city: string;
  };
  /** Tag k is named `t${k}`. */
  tags: number[];
}

/** `created_at` is uniform over these two years. */
export const created = { from: Date.UTC(2016, 0), until: Date.UTC(2018, 0) };

/** `plan` is left undeclared. */
export const declared = Object.entries({ spent: "NUMBER", city: "TEXT" });

const consonants = "bcdfghjklmnprstvwz";
const vowels = "aaeeiioouéö";
const legalForms = ["Ltd", "GmbH", "Inc", "SARL", "BV"];

/** Seeded. Each customer has tag k with probability min(0.5, 1.5 / k); times are uniformly random. */
export function* workload(count: number): Generator<WorkloadCustomer> {
  const { fraction } = createRandom(4_711);
  const below = (limit: number) => Math.floor(fraction() * limit);
  const one = (items: string | string[]) => items[below(items.length)] ?? "";
  const word = (syllables: number) =>
    Array.from({ length: syllables }, () => one(consonants) + one(vowels))
      .join("")
      .replace(/^./, (first) => first.toUpperCase());
  const time = (from: number, span: number) => new Date(from + below(span)).toISOString();
  const normal = () => Math.sqrt(-2 * Math.log(fraction())) * Math.cos(2 * Math.PI * fraction());
  const chances = Array.from({ length: tagCount }, (_, k) => Math.min(0.5, 1.5 / (k + 1)));

  for (let id = 1; id <= count; id++) {
    const tags = [];
    for (let k = 0; k < tagCount; k++) if (fraction() < (chances[k] ?? 0)) tags.push(k + 1);
    const cells = [
      `u${below(1e6)}.${id}@example.com`,
      word(2),
      word(3),
      `${word(3)} ${one(legalForms)}`,
      `555-${below(1e7)}`,
      time(created.from, created.until - created.from),
      time(Date.UTC(2020, 0), 1e11),
    ];
    const attributes = {
      plan: `plan${below(20)}`,
      spent: Math.round(10_000 * Math.exp(1.3 * normal())) / 100,
      city: `city${Math.floor(200 * fraction() ** 3)}`,
    };
    yield { id, cells, attributes, tags };
  }
}

/** Writes the workload as a file for `tagsieve import`. */
export function writeImportFile(path: string, count: number): Promise<void> {
  return writeLines(path, count, ({ id, cells, attributes, tags }) => {
    const header = id === 1 ? `${columns},${Object.keys(attributes)},tags\n` : "";
    return `${header}${[...cells, ...Object.values(attributes)]},"${tags.map((k) => `t${k}`)}"\n`;
  });
}

export function writeLines(
  path: string,
  count: number,
  linesOf: (customer: WorkloadCustomer) => string,
): Promise<void> {
  function* blocks() {
    let block = "";
    for (const customer of workload(count)) {
      block += linesOf(customer);
      if (block.length < 1 << 16) continue;
      yield block;
      block = "";
    }
    yield block;
  }
  return pipeline(Readable.from(blocks()), createWriteStream(path));
}
