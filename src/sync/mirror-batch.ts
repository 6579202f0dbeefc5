// What a sync adds to each of the loader's transactions, so that a customer and the record of what
// the source brought them change together.
import { losses } from "./losses.ts";
import { isPurgedEmail } from "./purged.ts";
import {
  anotherSource,
  customerOf,
  hasTagging,
  linkOf,
  lookUp,
  source,
  textColumns,
  valuesOf,
} from "./terms.ts";

export const createTables = `/* create sync batch tables */
  CREATE TEMP TABLE sync_batch (LIKE sync_plan) ON COMMIT DELETE ROWS;
  CREATE TEMP TABLE sync_batch_losses (
    line integer, id integer, live boolean, parked boolean, restored boolean, cleared text[],
    dropped integer[]) ON COMMIT DELETE ROWS;
  CREATE TEMP TABLE sync_batch_links (LIKE sync_customers) ON COMMIT DELETE ROWS`;

const rows = "sync_batch p JOIN import_batch b USING (line)";

export const takeRows = `/* take sync batch */
  INSERT INTO sync_batch SELECT * FROM sync_plan
  WHERE line BETWEEN (SELECT min(line) FROM import_batch) AND (SELECT max(line) FROM import_batch);
  ANALYZE sync_batch (line, customer_id, gone, yielder), import_batch (line, id)`;

/** Unchanged customers too: a request for a tag that they have must wait, or it could go unnoted. */
export const lockCustomers = `/* lock sync batch */
  SELECT count(*) FROM (
    SELECT FROM customers WHERE id = ANY (ARRAY(SELECT unnest(ARRAY[customer_id, yielder]) FROM sync_batch))
    ORDER BY id FOR NO KEY UPDATE) locked`;

/** Others have been writing and purging since the rows were matched. The next run matches afresh. */
export const dropContested = `/* drop contested rows */
  WITH contested AS (
    DELETE FROM sync_batch p USING import_batch b WHERE b.line = p.line AND (
      b.is_new AND (p.customer_id IS NOT NULL OR ${isPurgedEmail("b.email")})
      OR EXISTS (SELECT FROM customers WHERE email_key(email) = email_key(b.email)
                   AND id IS DISTINCT FROM p.customer_id AND id IS DISTINCT FROM p.yielder OFFSET 0)
      OR EXISTS (SELECT FROM customers WHERE index_key(external_id) = index_key(b.external_id)
                   AND external_id IS NOT NULL AND id IS DISTINCT FROM p.customer_id OFFSET 0)
      OR EXISTS (SELECT FROM customers WHERE id = p.customer_id AND external_id <> b.external_id
                   AND external_id IS DISTINCT FROM p.was ->> 'external_id' OFFSET 0))
    RETURNING p.line)
  UPDATE import_batch SET contested = true, id = NULL, is_new = false, edited = false, tags = '{}'
  WHERE line IN (SELECT line FROM contested)`;

// The loader knows tags by number. One that is to go is numbered by its id, below zero.
export const planLosses = `/* plan sync losses */
  INSERT INTO sync_batch_losses ${losses("(SELECT * FROM sync_batch WHERE customer_id IS NOT NULL)")};
  ANALYZE sync_batch_losses (line, id);
  INSERT INTO import_tags (number, name, key)
  SELECT -id, name, key FROM tags WHERE id = ANY (ARRAY(SELECT DISTINCT unnest(dropped) FROM sync_batch_losses))
  ON CONFLICT (number) DO UPDATE SET name = excluded.name, key = excluded.key;
  UPDATE import_batch b
  SET untags = ARRAY(SELECT -unnest(dropped)), edited = edited OR cleared <> '{}'
  FROM sync_batch_losses x WHERE x.line = b.line AND (dropped <> '{}' OR cleared <> '{}')`;

export const countBatch = `/* count sync batch */
  SELECT count(*) FILTER (WHERE is_new)::int AS created,
         count(*) FILTER (WHERE (edited OR tagged) AND restored IS NOT TRUE)::int AS updated,
         count(*) FILTER (WHERE NOT (is_new OR edited OR tagged OR gone) AND restored IS NOT TRUE)::int AS unchanged,
         count(*) FILTER (WHERE parked AND live)::int AS trashed,
         count(*) FILTER (WHERE restored)::int AS restored,
         count(*) FILTER (WHERE b.trashed AND NOT gone AND restored IS NOT TRUE)::int AS "inTrash"
  FROM ${rows} LEFT JOIN sync_batch_losses USING (line)`;

// A value that the customer has already, and not from a source, is theirs to keep.
const kept = `ARRAY(
  SELECT key FROM jsonb_each(p.said) given WHERE CASE
    WHEN p.was -> key = value THEN key = ANY (l.kept)
    ELSE held.values -> key = value
      AND NOT ${anotherSource("o.said -> given.key = given.value AND given.key <> ALL (o.kept)")} END)`;

/** From the customers as they are before the write. */
const planLinks = `
  INSERT INTO sync_batch_links (customer_id, source_id, digest, created, gone, key, tag_ids, said, kept)
  SELECT b.id, ${source}, p.digest, b.is_new, false, p.key, coalesce(listed.ids, '{}'),
         coalesce(p.said, ${valuesOf("b")}),
         CASE WHEN b.is_new THEN '{}' ELSE (
           SELECT ${kept} FROM ${customerOf("b.id")} c LEFT JOIN ${linkOf("c.id")} l ON true,
             LATERAL (SELECT ${valuesOf("c")} AS values OFFSET 0) held) END
  FROM ${rows} LEFT JOIN (
    SELECT line, array_agg(DISTINCT tag_id) AS ids
    FROM (SELECT line, unnest(tags) AS number FROM import_batch) used JOIN import_batch_tags USING (number)
    GROUP BY line) listed USING (line)
  WHERE NOT p.gone`;

const keepTags = `
  INSERT INTO sync_kept_tags
  SELECT c.id, tag FROM (SELECT customer_id AS id, tag_ids FROM sync_batch_links WHERE NOT created) c,
    unnest(c.tag_ids) brought(tag)
  WHERE tag <> ALL (ARRAY(SELECT unnest(tag_ids) FROM sync_customers WHERE customer_id = c.id))
    AND ${hasTagging("customer_tags", "brought.tag")}
  ON CONFLICT DO NOTHING;
  DELETE FROM sync_kept_tags k
  WHERE customer_id = ANY (ARRAY(SELECT id FROM import_batch WHERE is_new OR tagged)) AND NOT EXISTS (
    SELECT FROM customer_tags WHERE customer_id = k.customer_id AND tag_id = k.tag_id OFFSET 0)`;

const nameTags = `
  INSERT INTO sync_tags (source_id, key, tag_id)
  SELECT ${source}, n.key, t.tag_id FROM import_batch_tags t, ${lookUp("sync_names", "number = t.number")} n
  WHERE NOT EXISTS (SELECT FROM sync_tags WHERE source_id = ${source} AND key = n.key OFFSET 0)
  ON CONFLICT DO NOTHING`;

// The one who yields may be in a later batch. Should the run end before it, they are read again.
const yieldEmails = `
  WITH yielded AS (
    UPDATE customers c SET email = NULL, updated_at = clock_timestamp() FROM ${rows}
    WHERE c.id = p.yielder AND c.id = ANY (ARRAY(SELECT yielder FROM sync_batch WHERE yielder IS NOT NULL))
      AND email_key(c.email) = email_key(b.email) RETURNING c.id)
  UPDATE sync_customers SET said = said - 'email', digest = NULL
  WHERE customer_id = ANY (ARRAY(SELECT id FROM yielded)) AND source_id = ${source}`;

/** The loader moves `updated_at`. */
const clearValues = `
  UPDATE customers c SET
    ${textColumns.map((column) => `${column} = CASE WHEN '${column}' <> ALL (x.cleared) THEN c.${column} END`)},
    attributes = c.attributes - ARRAY(SELECT substr(key, 2) FROM unnest(x.cleared) key WHERE key LIKE '.%')
  FROM sync_batch_losses x
  WHERE c.id = x.id AND c.id = ANY (ARRAY(SELECT id FROM sync_batch_losses WHERE cleared <> '{}'))`;

const losers = (condition: string) =>
  `ANY (ARRAY(SELECT id FROM sync_batch_losses JOIN sync_batch USING (line) WHERE ${condition}))`;

// Whoever stays for another source's sake becomes that source's to trash.
const forgetGone = `
  WITH forgotten AS (
    DELETE FROM sync_customers WHERE customer_id = ${losers("gone AND NOT parked")} AND source_id = ${source}
    RETURNING customer_id, created)
  UPDATE sync_customers o SET created = true, digest = NULL
  WHERE customer_id = ANY (ARRAY(SELECT customer_id FROM forgotten WHERE created)) AND source_id <> ${source}`;

export const beforeWrite = `/* prepare sync batch */
  ${[planLinks, keepTags, nameTags, forgetGone, yieldEmails, clearValues].join(";")}`;

const linkColumns = ["digest", "trashed_at", "gone", "key", "tag_ids", "said", "kept"];

export const afterWrite = `/* finish sync batch */
  INSERT INTO sync_customers SELECT * FROM sync_batch_links ORDER BY customer_id
  ON CONFLICT (customer_id, source_id) DO UPDATE
  SET ${linkColumns.map((column) => `${column} = excluded.${column}`)};
  WITH moved AS (
    UPDATE customers SET trashed_at = CASE WHEN trashed_at IS NULL THEN now() END
    WHERE id = ${losers("restored OR parked AND live")})
  UPDATE sync_customers l SET gone = true, digest = NULL, trashed_at = CASE WHEN x.live THEN now() END
  FROM sync_batch_losses x
  WHERE l.customer_id = x.id AND l.customer_id = ${losers("parked")} AND l.source_id = ${source}`;
