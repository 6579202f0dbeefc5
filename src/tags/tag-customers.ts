import { bitmapOf, chunkSize, tagIds } from "../bitmaps/sets.ts";
import { inSnapshot, type Writer } from "../db/database.ts";
import { lockTagNames } from "../db/locks.ts";
import { type Queryable, queryOne, sql } from "../db/sql.ts";
import type { Tag } from "../db/tag-row.ts";
import { Refusal, underField } from "../errors.ts";
import { recordEvent } from "../events/record.ts";
import { readFilter } from "../filter/input.ts";
import { printExpression } from "../filter/text/print.ts";
import { decodeId } from "../ids.ts";
import type { Optional } from "../optional.ts";
import type { Criteria } from "../search/criteria.ts";
import { matchCount, withMatches } from "../search/matches.ts";
import { overlap } from "../search/tag-counts.ts";
import { quote } from "../text.ts";
import { ensureTags, findTags } from "./ensure.ts";
import { validNames } from "./names.ts";
import { resolveSelection, type Selection } from "./selection.ts";

export type TaggingInput = { selection: Selection } & Optional<{
  add: readonly string[];
  remove: readonly string[];
  expectedCount: number;
  dryRun: boolean;
}>;

export interface TaggingCounts {
  matched: number;
  added: number;
  removed: number;
}

/** Adds and removes tags on a selection, all or nothing. */
export function tagCustomers({ db, actor }: Writer, input: TaggingInput): Promise<TaggingCounts> {
  if (input.dryRun) return inSnapshot(db.primary, (snapshot) => previewTagging(snapshot, input));
  const write = onlyCustomer(input) === undefined ? db.writeBulk : db.write;
  return write((tx) => applyTagging(tx, actor, input));
}

/** Tagging one customer by id is a single edit, and need not queue behind bulk changes. */
function onlyCustomer({ selection: { ids, filter } }: TaggingInput): number | undefined {
  return ids?.length === 1 && !filter ? decodeId("Customer", ids[0] ?? "") : undefined;
}

/** Makes every check that does not depend on the count, and changes nothing. */
export async function checkTagging(db: Queryable, input: TaggingInput) {
  const add = validNames(input.add, "add");
  const remove = validNames(input.remove, "remove");
  const criteria = await underField(["selection"], () =>
    resolveSelection(db, input.selection, add),
  );
  if (add.length + remove.length === 0 && !input.dryRun) {
    throw new Refusal("INVALID", "Give a tag to add or to remove.", ["add"]);
  }
  if (add.length > 0 && remove.length > 0) {
    const [both] = await db.$queryRaw<{ name: string }[]>`/* added and removed */
      SELECT name FROM unnest(${remove}::text[]) name
      WHERE name_key(name) IN (SELECT name_key(unnest(${add}::text[]))) LIMIT 1`;
    if (both) {
      throw new Refusal("INVALID", `${quote(both.name)} is both added and removed.`, ["remove"]);
    }
  }
  return { add, remove, criteria };
}

/** The change itself. Unless it is to one customer, the transaction holds the bulk lock. */
export async function applyTagging(
  tx: Queryable,
  actor: string | null,
  input: TaggingInput,
): Promise<TaggingCounts> {
  const { add, remove, criteria } = await checkTagging(tx, input);
  const only = onlyCustomer(input);
  await lockTagNames(tx, [...add, ...remove], only === undefined ? "exclusive" : "shared");
  const adding = distinct(await ensureTags(tx, add));
  const removing = distinct(await findTags(tx, remove));
  if (only !== undefined) {
    await tx.$executeRaw`/* lock customer */ SELECT FROM customers WHERE id = ${only} FOR NO KEY UPDATE`;
  }

  const counts = await writeTaggings(tx, criteria, { adding, removing }, input.expectedCount);
  checkExpected(counts, input);
  if (counts.added + counts.removed > 0) {
    const { filter, ...selection } = input.selection;
    const data = {
      selection: { ...selection, expression: printExpression(readFilter(filter)) || undefined },
      add: adding.map((tag) => tag.name),
      remove: removing.map((tag) => tag.name),
      ...counts,
    };
    await recordEvent(tx, { type: "customers.tagged", actor, data });
  }
  return counts;
}

/**
 * One statement, so the selection is fixed before anything changes and no id leaves the database.
 * The bitmaps leave out the taggings that are already as they should be.
 */
function writeTaggings(
  tx: Queryable,
  criteria: Criteria,
  { adding, removing }: Record<"adding" | "removing", Tag[]>,
  expectedCount: number | null | undefined,
): Promise<TaggingCounts> {
  const held = bitmapOf(sql`tag_id`, sql`m.chunk`);
  const selected = (tags: Tag[]) => sql`
    FROM matches m, unnest(${tags.map((tag) => tag.id)}::int[]) tag_id
    WHERE ${matchCount} = coalesce(${expectedCount ?? null}::int, ${matchCount})`;

  return queryOne(
    tx,
    sql`/* tag customers */ ${withMatches(criteria)},
      added AS (
        INSERT INTO customer_tags (customer_id, tag_id)
        SELECT m.chunk * ${chunkSize} + unnest(bit_positions(bits_except(m.bits, ${held}))), tag_id
        ${selected(adding)} ON CONFLICT DO NOTHING RETURNING 1),
      removed AS (
        DELETE FROM customer_tags ct USING (
          SELECT m.chunk * ${chunkSize} + unnest(bit_positions(m.bits & ${held})) AS id, tag_id
          ${selected(removing)}) gone
        WHERE ct.customer_id = gone.id AND ct.tag_id = gone.tag_id RETURNING 1)
      SELECT ${matchCount} AS matched,
        (SELECT count(*)::int FROM added) AS added, (SELECT count(*)::int FROM removed) AS removed`,
  );
}

async function previewTagging(db: Queryable, input: TaggingInput): Promise<TaggingCounts> {
  const { add, remove, criteria } = await checkTagging(db, input);
  const held = (names: string[]) =>
    sql`(SELECT coalesce(sum(${overlap(sql`tag_id`)}), 0) FROM unnest(${tagIds(names)}) tag_id)`;
  const counts = await queryOne<TaggingCounts>(
    db,
    sql`/* preview tagging */ ${withMatches(criteria)}
      SELECT ${matchCount} AS matched,
        (${matchCount} * (SELECT count(DISTINCT name_key(name)) FROM unnest(${add}::text[]) name)
          - ${held(add)})::float8 AS added,
        ${held(remove)}::float8 AS removed`,
  );
  checkExpected(counts, input);
  return counts;
}

function checkExpected({ matched }: TaggingCounts, { expectedCount }: TaggingInput): void {
  if (expectedCount == null || expectedCount === matched) return;
  throw new Refusal(
    "CONFLICT",
    `Expected ${expectedCount} customers, but the selection holds ${matched}.`,
    ["expectedCount"],
  );
}

function distinct(tags: (Tag | null)[]): Tag[] {
  return [...new Map(tags.flatMap((tag) => (tag ? [[tag.id, tag]] : []))).values()];
}
