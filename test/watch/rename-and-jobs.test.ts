import { expect, test } from "vitest";
import { CancelJob, openApi } from "../events/support.ts";
import { codesOf } from "../support/customers.ts";
import * as op from "../support/operations.ts";
import { RenameSegment, save, Watch } from "./support.ts";

test("a renamed segment keeps its watch, and segments and waiting jobs follow it", async () => {
  const api = await openApi();
  await api.create({ email: "a@example.com", tags: ["vip"] });
  await save(api, "old", "vip");
  await save(api, "outer", "in segment old");
  const { segment } = await api.must(Watch, { name: "old" });
  const job = await api.queue({ selection: { filter: { segment: "OLD" } }, add: ["done"] });

  const renamed = await api.must(RenameSegment, { name: "Old", to: " the  new " });
  expect(renamed.segment).toEqual({ ...segment, name: "the new" });
  expect(await api.call('{ segment(name: "outer") { expression customerCount } }')).toEqual({
    expression: 'in segment "the new"',
    customerCount: 1,
  });
  await api.must(RenameSegment, { name: "the new", to: "the new" });
  await api.must(RenameSegment, { name: "the new", to: "The New" });
  const { nodes } = await api.events({ types: ["segment.saved"] });
  expect(nodes.slice(2).map(({ data }) => [data.previousName, data.segment.name])).toEqual([
    ["old", "the new"],
    ["the new", "The New"],
  ]);

  const refused = async (name, to) => codesOf(await api.call(RenameSegment, { name, to }));
  expect(await refused("old", "x")).toEqual(["NOT_FOUND"]);
  expect(await refused("the new", "Outer")).toEqual(["TAKEN"]);
  expect(await refused("the new", " ")).toEqual(["INVALID"]);

  await api.must(op.DeleteSegment, { name: "outer" });
  api.work();
  expect(await api.ended(job.id)).toMatchObject({ status: "DONE", result: { added: 1 } });
});

test("jobs are listed newest first, by status and in pages", async () => {
  const api = await openApi();
  const ids = [];
  for (const tag of "abc")
    ids.push((await api.queue({ selection: { everyone: true }, add: [tag] })).id);
  await api.must(CancelJob, { id: ids[1] });
  const Jobs = `query($status: JobStatus, $first: Int, $after: String) {
    jobs(status: $status, first: $first, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } } }`;
  const idsOf = ({ nodes }) => nodes.map(({ id }) => id);

  expect(idsOf(await api.call(Jobs))).toEqual(ids.toReversed());
  expect(idsOf(await api.call(Jobs, { status: "CANCELLED" }))).toEqual([ids[1]]);
  const first = await api.call(Jobs, { status: "WAITING", first: 1 });
  const rest = await api.call(Jobs, { status: "WAITING", after: first.pageInfo.endCursor });
  expect([first, rest].map(idsOf)).toEqual([[ids[2]], [ids[0]]]);
  expect([first, rest].map(({ pageInfo }) => pageInfo.hasNextPage)).toEqual([true, false]);
  expect((await api.refusal(Jobs, { after: "nonsense" })).code).toBe("BAD_USER_INPUT");
});
