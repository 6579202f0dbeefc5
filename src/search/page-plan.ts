import { chunkSize, idsIn, opaque, population } from "../bitmaps/sets.ts";
import type { Position } from "../cursors.ts";
import { join, raw, type Sql, sql } from "../db/sql.ts";
import { partsOf } from "../filter/tree.ts";
import type { Criteria } from "./criteria.ts";
import { comesAfter, type Order, orderBy, reversed, sortColumns, sortKeyOf } from "./order.ts";

/** A run of matches in one order. */
export interface Run {
  order: Order;
  after: Position | null;
  before: Position | null;
  skip: number;
  take: number;
}

/** Fetching a match to sort it costs as much as this many steps along an index. */
export const stepsPerFetch = 16;

/**
 * Common table expressions, to follow `withMatches`, that end in `page (id)`.
 *
 * With many matches, walk the order's index and probe the bitmap until the page is full or the
 * index ends. With few, fetch them all and sort. The walk has a budget, since the matches may all lie
 * at the far end; once that is spent, sorting takes over, on as few candidates as `leading` leaves.
 * The count decides inside the statement, so the bitmaps are combined once, in one snapshot.
 */
export function pageOfMatches({ plan }: Criteria, run: Run): Sql {
  const { order, after, before } = run;
  const columns = raw(sortColumns(order).join(", "));
  const bounds = [
    // Every match is in this range already, but the walk need not start outside it.
    ...partsOf("and", plan).flatMap((part) =>
      part.kind === "probe" && part.bounds === sortKeyOf(order).column ? part.test : [],
    ),
    ...(after ? [comesAfter(order, after)] : []),
    ...(before ? [comesAfter(reversed(order), before)] : []),
  ];
  const between = bounds.length > 0 ? join(bounds, " AND ") : sql`true`;
  const reach = opaque(run.skip + run.take);
  const price = raw(String(stepsPerFetch));

  return sql`
    plan AS MATERIALIZED (
      SELECT CASE WHEN expected < total * ${price}
                  THEN least(4 * expected + 1000, total * ${price}) ELSE 0 END::bigint AS budget
      FROM (SELECT sum(members)::float8 AS total, ${reach} * ${population} / sum(members) AS expected
            FROM matches) counted),
    walked AS MATERIALIZED (
      SELECT ${columns} FROM (
        SELECT ${columns} FROM customers c WHERE ${between} ${orderBy(order)}
        LIMIT (SELECT budget FROM plan)) c
      WHERE ${isMatch} ${orderBy(order)} LIMIT ${reach}),
    walk AS MATERIALIZED (
      SELECT CASE WHEN count(*) = ${reach} THEN true ELSE (
        SELECT id FROM customers c WHERE ${between} ${orderBy(order)}
        OFFSET (SELECT budget FROM plan) LIMIT 1) IS NULL END AS finished
      FROM walked),
    fetched AS MATERIALIZED (
      SELECT ${columns} FROM (
        SELECT ${columns} FROM customers WHERE id = ANY (ARRAY(${idsIn(leading(run, reach))}))
        OFFSET 0) c
      WHERE ${between} ${orderBy(order)} LIMIT ${reach}),
    page AS MATERIALIZED (
      SELECT id FROM (
        SELECT * FROM walked WHERE (SELECT finished FROM walk) UNION ALL
        SELECT * FROM fetched WHERE NOT (SELECT finished FROM walk)) c
      ${orderBy(order)} OFFSET ${opaque(run.skip)})`;
}

// `bytes` is the matches' chunks end to end, each as a 32-bit length and its bits, and a binary
// search finds the customer's. Bytes number their bits from the other end, hence the `# 7`.
const chunks = sql`ARRAY(SELECT chunk FROM matches)`;
const bytes = sql`(SELECT string_agg(varbit_send(bits), '') FROM matches)`;
const slot = sql`width_bucket(c.id / ${chunkSize}, ${chunks})`;
const isMatch = sql`CASE WHEN (${chunks})[${slot}] = c.id / ${chunkSize} THEN get_bit(${bytes},
  ((${slot} - 1) * (${chunkSize} + 32::bigint) + 32 + c.id % ${chunkSize}) # 7) = 1 END`;

/** Rows of `(chunk, bits)` that hold the first `reach` matches of the run, and few others. */
function leading({ order, after }: Run, reach: Sql): Sql {
  const { sliced, type } = sortKeyOf(order);
  const descending = order.direction === "DESC";

  if (sliced !== undefined) {
    const code = raw(type === "text" ? "sort_code" : "time_code");
    const cursor = sql`${code}(${after?.key ?? null}::text::${raw(type)})`;
    const beyond = sql`(SELECT ${cursor} WHERE ${after !== null}::boolean)`;
    return sql`(SELECT chunk, CASE WHEN members <= ${reach} THEN bits ELSE leading_bits(
      chunk, bits, ${raw(`${sliced}, ${descending}`)}, ${beyond}, ${reach}) END AS bits
      FROM matches OFFSET 0) narrowed`;
  }

  // Chunks are in id order already: the cursor's own, and then as many as fill the page.
  const start = sql`(SELECT ${after?.id ?? (descending ? 2 ** 31 : 0)}::bigint / ${chunkSize})`;
  return sql`(SELECT chunk, bits FROM (
      SELECT chunk, bits, sum(members) FILTER (WHERE chunk <> ${start}) OVER (
        ORDER BY chunk ${raw(descending ? "DESC" : "ASC")}
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS passed
      FROM matches WHERE chunk ${raw(descending ? "<=" : ">=")} ${start}) running
    WHERE coalesce(passed, 0) < ${reach}) narrowed`;
}
