import { printExpression } from "../filter/text/print.ts";
import { encodeId } from "../ids.ts";
import { searchCustomers } from "../search/search.ts";
import { deleteSegment } from "../segments/delete.ts";
import { findSegment, listSegments, type Segment } from "../segments/find.ts";
import { saveSegment } from "../segments/save.ts";
import { builder } from "./builder.ts";
import { connectionOf, connectionTypes, forwardArgs } from "./connections.ts";
import { TagFilter } from "./criteria.ts";
import { idDescription, NodeType } from "./node.ts";
import { attempt, DeletePayload, payloadType } from "./payloads.ts";

export const SegmentType = builder.objectRef<Segment>("Segment").implement({
  description: "A saved filter. Always live, and it follows renamed and merged tags.",
  interfaces: [NodeType],
  fields: (t) => ({
    id: t.id({ description: idDescription, resolve: ({ id }) => encodeId("Segment", id) }),
    name: t.exposeString("name", { description: "Unique, by the same rules as a tag's name." }),
    expression: t.string({
      description:
        "The filter as text, which `TagFilter.expression` reads back to the same result.",
      resolve: (segment) => printExpression(segment.filter),
    }),
    customerCount: t.int({
      description: "How many customers are in it now, without trashed ones.",
      async resolve({ name }, _, context) {
        const search = await searchCustomers(await context.reader(), { filter: { segment: name } });
        return search.totalCount();
      },
    }),
  }),
});

const { connection } = connectionTypes(SegmentType, "A page of segments.");

const SegmentPayload = payloadType<Segment>("SegmentPayload", "The result of saving a segment.");

builder.objectField(SegmentPayload, "segment", (t) =>
  t.expose("value", {
    type: SegmentType,
    nullable: true,
    description: "The segment. Null if refused.",
  }),
);

const nameArgs = () =>
  builder.args((t) => ({ name: t.string({ required: true, description: "The segment's name." }) }));

builder.queryFields((t) => ({
  segments: t.field({
    type: connection,
    description: "The segments, by name.",
    args: forwardArgs,
    async resolve(_, args, context) {
      const stretch = await listSegments(await context.reader(), args);
      return connectionOf(async () => stretch);
    },
  }),
  segment: t.field({
    type: SegmentType,
    nullable: true,
    description: "One segment.",
    args: nameArgs(),
    resolve: async (_, { name }, context) => findSegment(await context.reader(), { name }),
  }),
}));

builder.mutationFields((t) => ({
  saveSegment: t.field({
    type: SegmentPayload,
    description:
      "Creates the segment, or replaces its filter. Unknown tags, cycles and a filter that asks for nothing are refused.",
    args: {
      ...nameArgs(),
      filter: t.arg({ type: TagFilter, required: true, description: "Who is in it." }),
    },
    resolve: (_, { name, filter }, context) =>
      attempt(context, () => saveSegment(context, name, filter)),
  }),
  deleteSegment: t.field({
    type: DeletePayload,
    description:
      "Deletes a segment, and none of its customers. Refused with IN_USE while another segment or a waiting job names it.",
    args: nameArgs(),
    resolve: (_, { name }, context) =>
      attempt(context, async () => encodeId("Segment", (await deleteSegment(context, name)).id)),
  }),
}));
