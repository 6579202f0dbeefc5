import { existsSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { notRun } from "./not-run.ts";
import { blocks, pages, read, root } from "./pages.ts";

const missingFrom = (page, names) =>
  [...new Set(names)].filter((name) => !new RegExp(`${name}(?![\\w:-])`).test(read(page)));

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

test("every fence belongs to a block that is found, and every block listed as not run exists", () => {
  const fences = pages.flatMap((page) => read(page).match(/```|~~~/g) ?? []);
  expect(blocks.reduce((sum, { answer }) => sum + (answer ? 4 : 2), 0)).toBe(fences.length);
  const stale = Object.entries(notRun).flatMap(([page, reasons]) =>
    Object.keys(reasons).filter(
      (start) => !blocks.some((block) => block.page === page && block.text.startsWith(start)),
    ),
  );
  expect(stale).toEqual([]);
});

test("commands.md has every command, flag and setting", async () => {
  const files = readdirSync(new URL("src/cli", root)).filter((name) => name !== "main.ts");
  const modules = await Promise.all(
    files.map((name) => import(new URL(`src/cli/${name}`, root).href)),
  );
  const commands = modules
    .flatMap(Object.entries)
    .flatMap(([name, make]) => (name.endsWith("Command") ? make() : []));
  const namesOf = (command, parent = "") => [
    `\`${parent}${command.name()}`,
    ...command.options.map((option) => option.long),
    ...command.commands.flatMap((child) => namesOf(child, `${command.name()} `)),
  ];
  const settings = files.flatMap(
    (name) => read(`src/cli/${name}`).match(/\b(TAGSIEVE|DATABASE)_[A-Z_]+/g) ?? [],
  );
  const names = [...commands.flatMap((command) => namesOf(command)), ...settings];
  expect(names).toEqual(expect.arrayContaining(["`keys revoke", "--every", "TAGSIEVE_DATA"]));
  expect(missingFrom("docs/commands.md", names)).toEqual([]);
});

test("development.md has every script, and no page names one that is not there", () => {
  const scripts = Object.keys(JSON.parse(read("package.json")).scripts);
  const byHand = scripts.filter((name) => !["prestart", "prepare"].includes(name));
  expect(missingFrom("docs/development.md", byHand)).toEqual([]);
  const named = pages.flatMap((page) => read(page).match(/(?<=npm run )[\w:]+/g) ?? []);
  expect(named.filter((name) => !scripts.includes(name))).toEqual([]);
});
