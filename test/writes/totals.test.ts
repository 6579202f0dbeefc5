import { beforeAll, expect, test } from "vitest";
import { checkBitmaps, isClean } from "../../src/bitmaps/check.ts";
import { useApi } from "../support/api.ts";

const api = useApi();

beforeAll(async () => {
  await api.sql(`INSERT INTO tags (name) VALUES ('a'), ('b');
    INSERT INTO customers (id, phone) OVERRIDING SYSTEM VALUE
    SELECT n * 32000, n FROM generate_series(1, 10) n`);
});

/** How many rows of `tag_totals` a statement writes. Each stays on disk until after the commit. */
function totalsWrittenBy(statement) {
  return api.db.write(async (tx) => {
    const written = async () => {
      const [{ count }] = await tx.$queryRaw`SELECT (n_tup_ins + n_tup_upd)::int AS count
        FROM pg_stat_xact_user_tables WHERE relname = 'tag_totals'`;
      return count;
    };
    const before = await written();
    await tx.$executeRawUnsafe(statement);
    return (await written()) - before;
  });
}

test.each([
  "INSERT INTO customer_tags SELECT c.id, t.id FROM customers c, tags t WHERE c.id > 32000",
  "UPDATE customer_tags SET customer_id = 32000 WHERE customer_id = 320000",
  "UPDATE customers SET trashed_at = now()",
  "SELECT rebuild_bitmaps()",
  "DELETE FROM customer_tags",
])("a statement over many chunks writes each tag's total once: %s", async (statement) => {
  expect(await totalsWrittenBy(statement)).toBe(2);
  expect(isClean(await checkBitmaps(api.db))).toBe(true);
});
