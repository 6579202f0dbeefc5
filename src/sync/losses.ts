import {
  anotherSource,
  customerOf,
  hasTagging,
  linkOf,
  lookUp,
  source,
  valuesOf,
} from "./terms.ts";

/** Keeps the keys of the source's own spellings, before `followTags` replaces them. */
export const rememberNames = `/* remember the source's names */
  CREATE TEMP TABLE sync_names AS SELECT number, key FROM import_tags;
  CREATE UNIQUE INDEX ON sync_names (number);
  ANALYZE sync_names`;

/** Has each name stand for the tag that it has become here. */
export const followTags = `/* follow renamed and merged tags */
  UPDATE import_tags named SET name = t.name, key = t.key
  FROM sync_names n JOIN sync_tags s ON s.key = n.key AND s.source_id = ${source}
  JOIN tags t ON t.id = s.tag_id
  WHERE named.number = n.number AND named.key <> t.key`;

// A customer who is trashed keeps all, and so comes back whole. One who stays though their id has
// gone keeps the means of being found again.
const cleared = `ARRAY(
  SELECT key FROM jsonb_each(p.was - l.kept) lost
  WHERE NOT p.said ? key AND ${valuesOf("c")} -> key = value
    AND NOT (p.gone AND (key = 'email' OR key = 'external_id' AND c.email IS NULL))
    AND NOT ${anotherSource("o.said -> lost.key = lost.value")})`;

const dropped = `ARRAY(
  SELECT tag FROM unnest(l.tag_ids) brought(tag)
  WHERE tag <> ALL (ARRAY(
      SELECT t.id FROM unnest(r.tags) listed, ${lookUp("import_tags", "number = listed")} named,
        ${lookUp("tags", "key = named.key", "id")} t))
    AND ${hasTagging("customer_tags", "brought.tag")} AND NOT ${hasTagging("sync_kept_tags", "tag")}
    AND NOT ${anotherSource("tag = ANY (o.tag_ids)")})`;

/**
 * What the source takes back from each of its customers among these rows of the plan: the values
 * and tags that it brought, that are still as it left them, and that nobody else has given.
 */
export const losses = (rows: string) => `
  SELECT p.line, c.id, c.trashed_at IS NULL AS live, fate.parked,
         coalesce(NOT p.gone AND c.trashed_at = l.trashed_at, false) AS restored,
         CASE WHEN fate.parked THEN '{}' ELSE ${cleared} END AS cleared,
         CASE WHEN fate.parked THEN '{}' ELSE ${dropped} END AS dropped
  FROM ${rows} p, ${linkOf("p.customer_id")} l, ${customerOf("p.customer_id")} c,
       ${lookUp("import_rows", "line = p.line")} r,
       LATERAL (SELECT p.gone AND l.created AND NOT ${anotherSource("NOT o.gone")} AS parked OFFSET 0) fate`;
