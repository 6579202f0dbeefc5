import { isDeepStrictEqual } from "node:util";
import type { Queryable } from "../db/sql.ts";
import type { Quote } from "../search/quotes.ts";

/** A customer as an event shows it. */
export interface Version extends Record<string, unknown> {
  id: string;
  attributes: Record<string, unknown>;
}

/** The customer who is being purged, with the values that they have or are known to have had. */
export interface Subject {
  rowId: number;
  id: string;
  /** Whether the quote fits one of those values. It may fit other customers too. */
  fits(quote: Quote): boolean;
  /** Whether it is a search that spells out their e-mail address, whoever else it finds. */
  isSpeltOutBy(quote: Quote): boolean;
}

const searched = ["firstName", "lastName", "email", "company", "phone"];

export async function readSubject(
  tx: Queryable,
  rowId: number,
  present: Version,
): Promise<Subject> {
  const rows = await tx.$queryRaw<{ json: string }[]>`/* versions of a customer */
    SELECT DISTINCT ((data -> 'customer') - '{tags,updatedAt,trashedAt}'::text[])::text AS json
    FROM events WHERE customer_id = ${rowId} AND data ? 'customer'`;
  const versions: Version[] = [present, ...rows.map((row) => JSON.parse(row.json))];
  const values = new Map(
    searched.map((field) => [field, new Set(versions.map((version) => fold(version[field])))]),
  );
  const allText = [...values.values()].flatMap((texts) => [...texts]).join(" ");
  const wordsOf = (text: string) => fold(text).split(/\s+/);

  return {
    rowId,
    id: present.id,
    fits({ field, text }) {
      if (field === "search") return wordsOf(text).every((word) => allText.includes(word));
      if (field === "externalIds")
        return versions.some(({ externalId }) => externalId === text.trim());
      if (field !== "attributes")
        return values.get(field === "emails" ? "email" : field)?.has(fold(text)) === true;
      return Object.entries(JSON.parse(text)).some(([key, value]) =>
        versions.some(({ attributes }) => isDeepStrictEqual(attributes?.[key], value)),
      );
    },
    isSpeltOutBy: ({ field, text }) =>
      field === "search" && wordsOf(text).some((word) => values.get("email")?.has(word)),
  };
}

function fold(value: unknown): string {
  const text = typeof value === "string" ? value : "";
  return text.normalize("NFKD").replace(/\p{M}/gu, "").trim().toLowerCase();
}
