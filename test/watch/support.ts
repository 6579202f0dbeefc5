import { expect } from "vitest";
import { decodeId, encodeId } from "../../src/ids.ts";
import * as op from "../support/operations.ts";

const outcome =
  "segment { id name expression watched } eventCursor userErrors { code message field }";

export const Watch = `mutation($name: String!, $watched: Boolean! = true) {
  watchSegment(name: $name, watched: $watched) { ${outcome} } }`;
export const RenameSegment = `mutation($name: String!, $to: String!) {
  renameSegment(name: $name, to: $to) { ${outcome} } }`;

export const idOf = (id) => encodeId("Customer", id);
export const types = ["segment.entered", "segment.left"];

export async function save(api, name, expression) {
  const { userErrors } = await api.call(op.SaveSegment, { name, filter: { expression } });
  expect(userErrors).toEqual([]);
}

/** The events after a cursor, each with its customers' row ids, and the cursor after them. */
export async function readMoves(api, after) {
  const moves = [];
  for (let more = true; more; ) {
    const { nodes, pageInfo } = await api.call(
      `query($types: [String!], $after: String) { events(types: $types, after: $after, first: 250) {
        nodes { type actor data } pageInfo { hasNextPage endCursor } } }`,
      { types, after },
    );
    for (const event of nodes) {
      moves.push({ ...event, ids: event.data.customerIds.map((id) => decodeId("Customer", id)) });
    }
    [more, after] = [pageInfo.hasNextPage, pageInfo.endCursor];
  }
  return { moves, cursor: after };
}
