import { existsSync, readdirSync, readFileSync } from "node:fs";
import { parse, validate } from "graphql";
import { expect, test } from "vitest";
import { seedDemo } from "../src/demo/index.ts";
import { schema } from "../src/schema/index.ts";
import { useApi } from "./support/api.ts";

const api = useApi();
const root = new URL("../", import.meta.url);
const read = (page) => readFileSync(new URL(page, root), "utf8");
const pages = [
  "README.md",
  ...readdirSync(new URL("docs", root)).flatMap((name) =>
    name.endsWith(".md") ? `docs/${name}` : [],
  ),
];

/** Each GraphQL block of a page, and the JSON block that directly follows it, if one does. */
function examplesIn(page) {
  const blocks = read(page).matchAll(/```graphql\n([^`]*)```(?:\s*```json\n([^`]*)```)?/g);
  return [...blocks].map(([, document, answer]) => ({ document, answer }));
}

test("every GraphQL example is valid", () => {
  const examples = pages.flatMap(examplesIn);
  expect(examples.length).toBeGreaterThan(5);
  expect(examples.flatMap(({ document }) => validate(schema, parse(document)))).toEqual([]);
});

test("the examples on the demo data give the answers shown", async () => {
  await seedDemo(api.db);
  for (const page of ["README.md", "docs/searching.md", "docs/audiences.md"]) {
    for (const { document, answer } of examplesIn(page)) {
      expect(await api.query(document), `${page}\n${document}`).toEqual(JSON.parse(answer));
    }
  }
  // Their answers hold times and secrets, so the page shows none.
  for (const { document } of examplesIn("docs/events.md")) {
    const payload = await api.call(document);
    expect(payload.userErrors ?? [], document).toEqual([]);
    expect(Object.values(payload), document).not.toContain(null);
  }
}, 300_000);

test("every link between pages leads somewhere", () => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].flatMap(
      ([link, path, anchor]) => {
        const file = new URL(path, new URL(page, root));
        if (!existsSync(file)) return `${page} ${link}`;
        const anchors = [...read(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
          anchorOf(heading),
        );
        return anchor && !anchors.includes(anchor) ? `${page} ${link}` : [];
      },
    ),
  );
  expect(broken).toEqual([]);
});
