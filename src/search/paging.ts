import { decodeCursor, encodeCursor, type Position, servedSize } from "../cursors.ts";
import { Refusal } from "../errors.ts";
import { limits } from "../limits.ts";
import type { Optional } from "../optional.ts";
import { defaultOrder, type Order, sortKeyOf } from "./order.ts";

export type PagingInput = Optional<{
  orderBy: Order;
  page: { number: number; size: number };
  first: number;
  after: string;
  last: number;
  before: string;
}>;

/** Which of the matches to return. */
export interface Paging {
  order: Order;
  size: number;
  /** Null unless pages are numbered. */
  number: number | null;
  /** Whether to take the last rows between the cursors instead of the first. */
  fromEnd: boolean;
  after: Position | null;
  before: Position | null;
}

export function readPaging(input: PagingInput): Paging {
  const { page, first, last, after, before } = input;
  const order = input.orderBy ?? defaultOrder;
  if (page) {
    if ([first, last, after, before].some((argument) => argument != null)) {
      refuse("Page with `page`, or with `first`, `after`, `last` and `before`, but not both.");
    }
    return { order, ...readNumbered(page), fromEnd: false, after: null, before: null };
  }
  if (first != null && last != null) refuse("Give `first` or `last`, but not both.");
  const fromEnd = last != null || (first == null && after == null && before != null);
  return {
    order,
    size: fromEnd ? servedSize(last, "`last`") : servedSize(first, "`first`"),
    number: null,
    fromEnd,
    after: after == null ? null : readCursor(order, after),
    before: before == null ? null : readCursor(order, before),
  };
}

export function customerCursor(order: Order, position: Position): string {
  return encodeCursor(listName(order), position);
}

function readNumbered(page: { number: number; size: number }): { number: number; size: number } {
  if (page.number < 1) refuse(`Pages are numbered from 1, but the number is ${page.number}.`);
  if (page.size < 1) refuse(`A page's size is at least 1, but it is ${page.size}.`);
  const size = servedSize(page.size, "A page's size");
  if ((page.number - 1) * size > limits.skippedRows) {
    throw new Refusal(
      "LIMIT_EXCEEDED",
      "A numbered page may skip at most 100,000 rows. Cursors go any distance.",
    );
  }
  return { number: page.number, size };
}

function readCursor(order: Order, cursor: string): Position {
  const isTime = sortKeyOf(order).type === "timestamptz";
  return decodeCursor(listName(order), cursor, (key) => !isTime || isTimeKey(key));
}

/** Whether this is a timestamp as PostgreSQL prints one in UTC. */
function isTimeKey(key: string): boolean {
  const seconds = /^(?!0000)(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(\.\d{1,3})?\+00$/.exec(key);
  if (!seconds) return false;
  const iso = `${seconds[1]}T${seconds[2]}.000Z`;
  return new Date(iso).toJSON() === iso;
}

function listName({ field, direction }: Order): string {
  return `${field} ${direction}`;
}

function refuse(message: string): never {
  throw new Refusal("BAD_USER_INPUT", message);
}
