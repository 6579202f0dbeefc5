import { Refusal } from "../../errors.ts";
import type { Cells, Result, Source } from "./source.ts";

const usualTables = {
  customers: ["id"],
  tags: ["id", "name"],
  customer_tags: ["customer_id", "tag_id"],
};

const example =
  "--query 'SELECT u.id, u.email, u.first_name, l.name AS tag FROM users u " +
  "LEFT JOIN user_labels ul ON ul.user_id = u.id LEFT JOIN labels l ON l.id = ul.label_id'";

/** A row for each customer, with its tags last. A column that is not `wanted` is never fetched. */
export async function readUsualTables(
  source: Source,
  wanted: (column: string) => boolean,
): Promise<Result> {
  const found = new Map<string, string[]>();
  for (const table of Object.keys(usualTables)) found.set(table, await source.columnsOf(table));
  const missing = Object.entries(usualTables).filter(([table, needed]) =>
    needed.some((name) => !found.get(table)?.some((other) => other.toLowerCase() === name)),
  );
  if (missing.length > 0) {
    const tables = missing.map(([table, needed]) => `${table}(${needed.join(", ")})`);
    throw new Refusal(
      "NOT_FOUND",
      `The source has no table ${tables.join(" or ")} that this account may read. ` +
        `For another layout, give a query with a row for each customer or each tagging:\n  ${example}`,
    );
  }

  const list = (found.get("customers") ?? []).map(
    (name) => `${wanted(name) ? "c." : "NULL AS "}${source.quoteName(name)}`,
  );
  // A subquery for each customer would read all the taggings each time, where they lack an index.
  const { columns, batches } = await source.read(`/* tagsieve sync */
    SELECT ${list.join(", ")}, held.names AS tags FROM customers c LEFT JOIN (
      SELECT ct.customer_id, ${source.jsonLines("t.name")} AS names
      FROM customer_tags ct JOIN tags t ON t.id = ct.tag_id GROUP BY ct.customer_id
    ) held ON held.customer_id = c.id`);
  return {
    columns: columns.with(-1, { name: "tags", kind: "json" }),
    batches: withTagLists(batches, columns.length - 1),
  };
}

/** Sorted, since the server's order may change when nothing else does. */
async function* withTagLists(batches: AsyncIterable<Cells[]>, at: number) {
  for await (const batch of batches) {
    for (const cells of batch) cells[at] &&= `[${cells[at].split("\n").sort()}]`;
    yield batch;
  }
}
