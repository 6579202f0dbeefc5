import DataLoader from "dataloader";
import { readTaggings, type Tagging } from "../customers/taggings.ts";
import type { Reader, Writer } from "../db/database.ts";
import { lazy } from "../lazy.ts";
import { countTagged } from "../tags/list.ts";

/** Where a subscription stands, whether or not its client selects `cursor`. */
export interface Bookmark {
  cursor?: string | undefined;
}

/** What the resolvers of one request share. */
export interface Context extends Writer {
  /** One server for all of the request's reads. */
  reader(): Promise<Reader>;
  /** Sends the reads that follow to the primary, which is sure to have the request's own writes. */
  readOwnWrites(): void;
  /** Given a cursor, a subscription resumes there, whatever its `after` says. */
  bookmark: Bookmark;
  taggings: DataLoader<number, Tagging[]>;
  customerCounts: DataLoader<number, number>;
}

export function createContext({ db, actor }: Writer, bookmark: Bookmark = {}): Context {
  let reader = lazy(() => db.reader());
  // Batched but not cached: an earlier mutation of the same request may have changed the answer.
  const loader = <Value>(load: (db: Reader, ids: readonly number[]) => Promise<Value[]>) =>
    new DataLoader<number, Value>(async (ids) => load(await reader(), ids), { cache: false });

  return {
    db,
    actor,
    bookmark,
    reader: () => reader(),
    readOwnWrites() {
      reader = async () => db.primary;
    },
    taggings: loader(readTaggings),
    customerCounts: loader(countTagged),
  };
}
