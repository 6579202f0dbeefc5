import { findCustomer } from "../customers/find.ts";
import type { Reader } from "../db/database.ts";
import { decodeId } from "../ids.ts";
import { findJob } from "../jobs/job.ts";
import { findSegment } from "../segments/find.ts";
import { findChange } from "../tags/changes/find.ts";
import { builder } from "./builder.ts";

export const idDescription = "Opaque, and unique among all kinds of record.";

export const NodeType = builder.interfaceRef<object>("Node").implement({
  description: "A record that `Query.node` can fetch by its id.",
  fields: (t) => ({ id: t.id({ description: idDescription }) }),
});

const finders = {
  Customer: (db: Reader, _: number, id: string) => findCustomer(db, { id }),
  Tag: (db: Reader, id: number) => db.tag.findUnique({ where: { id } }),
  Segment: (db: Reader, id: number) => findSegment(db, { id }),
  TagChange: findChange,
  Job: (db: Reader, _: number, id: string) => findJob(db, id),
};

builder.queryField("node", (t) =>
  t.field({
    type: NodeType,
    nullable: true,
    description: "The record with this id, of any type that is a `Node`.",
    args: { id: t.arg.id({ required: true, description: "The record's id." }) },
    async resolve(_, args, context) {
      for (const kind of Object.keys(finders) as (keyof typeof finders)[]) {
        const id = decodeId(kind, args.id);
        if (id === undefined) continue;
        const found = await finders[kind](await context.reader(), id, args.id);
        return found && { ...found, __typename: kind };
      }
      return null;
    },
  }),
);
