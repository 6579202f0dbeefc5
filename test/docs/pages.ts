import { readdirSync, readFileSync } from "node:fs";

export const root = new URL("../../", import.meta.url);
export const read = (path) => readFileSync(new URL(path, root), "utf8");

// The first pages show the counts of a fresh demo. The last makes a key, which ends keyless use.
const first = ["README.md", "docs/searching.md", "docs/audiences.md"];
const last = ["docs/security.md"];
const others = readdirSync(new URL("docs", root))
  .map((name) => `docs/${name}`)
  .filter((page) => page.endsWith(".md") && ![...first, ...last].includes(page));

export const pages = [...first, ...others, ...last];

// A JSON block that directly follows another block is its answer.
const fenced = /^( *)```(\w*)\n(.*?)^\1```$(?:\s*```json\n(.*?)^\1```$)?/gms;

/** Every fenced block of every page, in the order in which they are run. */
export const blocks = pages.flatMap((page) => {
  const whole = read(page);
  return [...whole.matchAll(fenced)].map(({ 2: language, 3: text, 4: answer, index }) => ({
    page,
    place: `${page}:${whole.slice(0, index).split("\n").length}`,
    language,
    text,
    answer,
  }));
});
