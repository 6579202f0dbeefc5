import type { Queryable } from "../db/sql.ts";
import { type Filter, named, replaceNamed } from "../filter/tree.ts";

/** Stores a filter of ids, and the rows whose foreign keys keep what it names from being deleted. */
export async function storeFilter(
  tx: Queryable,
  segmentId: number,
  filter: Filter<number>,
): Promise<void> {
  await tx.$executeRaw`/* store segment filter */
    UPDATE segments SET filter = ${JSON.stringify(filter)}::jsonb WHERE id = ${segmentId}`;
  await tx.segmentTag.deleteMany({ where: { segmentId } });
  await tx.segmentPart.deleteMany({ where: { segmentId } });
  await tx.segmentTag.createMany({
    data: named(filter, "tag").map((tagId) => ({ segmentId, tagId })),
  });
  await tx.segmentPart.createMany({
    data: named(filter, "segment").map((partId) => ({ segmentId, partId })),
  });
}

/** Points every segment that names one of the merged tags at the tag that they became. */
export async function followMerge(tx: Queryable, merged: number[], into: number): Promise<void> {
  const segments = await tx.$queryRaw<{ id: number; filter: Filter<number> }[]>`
    /* segments that name tags */
    SELECT id, filter FROM segments
    WHERE id IN (SELECT segment_id FROM segment_tags WHERE tag_id = ANY (${merged}::int[]))`;
  for (const { id, filter } of segments) {
    const followed = replaceNamed(filter, (leaf) =>
      leaf.kind === "tag" && merged.includes(leaf.ref) ? { kind: "tag", ref: into } : leaf,
    );
    await storeFilter(tx, id, followed);
  }
}
