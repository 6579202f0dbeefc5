import { expect, test } from "vitest";
import { fixture, useTransfer } from "./support.ts";

const { post, customers } = useTransfer();

const cases = Object.entries(JSON.parse(fixture("misread/expected.json"))).flatMap(([name, runs]) =>
  runs.map((run) => ({ name, ...run })),
);

const queryOf = (flags) =>
  flags.flatMap((flag, at) =>
    flag === "--infer" ? [["infer", "true"]] : flag === "--map" ? [["map", flags[at + 1]]] : [],
  );

test.each(cases)("$name with $flags", async ({ name, flags, warns, customers: expected }) => {
  const run = () => post(fixture(`misread/${name}`), queryOf(flags));
  const report = await run();
  expect(report).toMatchObject({ status: 200, rejected: [] });
  if (warns) expect(report.warnings).toContainEqual(expect.stringContaining(warns));
  else if (!flags.includes("--map"))
    expect(report.warnings.filter((w) => !w.includes("--infer"))).toEqual([]);
  expect(await customers()).toMatchObject(
    expected.map(({ tags, ...rest }) => ({ ...rest, ...(tags && { tags: tags.toSorted() }) })),
  );
  expect(await run()).toMatchObject({ created: 0, updated: 0, unchanged: expected.length });
});
