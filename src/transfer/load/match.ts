import type pg from "pg";
import { limits } from "../../limits.ts";
import { invisibleClass } from "../invisible.ts";
import { enforce, keyRules, type Rule } from "./conflicts.ts";
import { type Matching, matchByName } from "./match-by-name.ts";
import type { Rejections } from "./rejections.ts";
import { addsOrRemoves, mergeRemovals } from "./removals.ts";

/**
 * Works out who each staged row is, and rejects those that cannot be anyone. It leaves
 * `import_members`, where rows about one customer share a `first_line`, and puts all that such rows
 * say into that line of `import_rows`. Returns the number of customers.
 */
export async function matchRows(client: pg.Client, matching: Matching): Promise<number> {
  const { rejections } = matching;
  await enforce(client, addsOrRemoves, { table: "import_rows", rejections });
  await client.query(findOwners);
  for (const rule of keyRules) await enforce(client, rule, { table: "import_keys", rejections });
  await client.query(groupByKey);
  await matchByName(client, matching);
  return settleMembers(client, rejections);
}

/** The part of `matchRows` that follows the making of `import_members`. */
export async function settleMembers(client: pg.Client, rejections: Rejections): Promise<number> {
  await client.query(mergeRepeats);
  await client.query(mergeRemovals);
  await enforce(client, attributesFit, { table: "import_members", rejections });
  await client.query("CREATE INDEX ON import_members (line) WHERE line = first_line");
  const { rows } = await client.query<{ count: number }>(
    "SELECT count(*)::int FROM import_members WHERE line = first_line",
  );
  return rows[0]?.count ?? 0;
}

// The keys change collation only after the joins, which could otherwise use no index.
// An address that nobody has may be stored with an invisible character in it.
export const findOwners = `/* find the owners of keys */
  CREATE TEMP TABLE import_keys AS
  SELECT r.line, r.email_key COLLATE "C", r.external_key COLLATE "C", by_external.id AS external_owner,
         by_email.id AS email_owner, by_email.email AS owners_email,
         by_email.external_id AS owners_external_id
  FROM (SELECT line, email_key(email), index_key(external_id) AS external_key
        FROM import_rows WHERE email IS NOT NULL OR external_id IS NOT NULL OFFSET 0) r
  LEFT JOIN customers by_email ON email_key(by_email.email) = r.email_key
  LEFT JOIN customers by_external
    ON index_key(by_external.external_id) = r.external_key AND by_external.external_id IS NOT NULL;
  UPDATE import_keys SET email_owner = id, owners_email = email, owners_external_id = external_id
  FROM (SELECT DISTINCT ON (key) id, email, external_id,
               email_key(regexp_replace(email, '${invisibleClass}', '', 'g')) COLLATE "C" AS key
        FROM customers WHERE email ~ '[^!-~]' AND email ~ '${invisibleClass}' ORDER BY key, id) hidden
  WHERE email_owner IS NULL AND import_keys.email_key = hidden.key
    AND (external_owner IS NULL OR external_owner = id);
  ANALYZE import_keys`;

// A row with only an e-mail goes with the external id that any other row gives that e-mail, so the
// order of the rows does not decide who is who. Groups that reach one customer then join.
const groupByKey = `/* group rows by key */
  CREATE TEMP TABLE import_members AS
  SELECT line, customer_id, known_email,
         min(line) OVER (PARTITION BY coalesce(customer_id, -group_line)) AS first_line
  FROM (
    SELECT k.line, min(k.line) OVER same AS group_line,
           max(coalesce(k.external_owner, k.email_owner)) OVER same AS customer_id,
           max(k.owners_email) OVER same AS known_email
    FROM import_keys k
    LEFT JOIN (SELECT email_key, min(external_key) AS external_key FROM import_keys
               WHERE external_key IS NOT NULL AND email_key IS NOT NULL
                 AND EXISTS (SELECT FROM import_keys WHERE external_key IS NULL)
               GROUP BY email_key) claim USING (email_key)
    WINDOW same AS (PARTITION BY
      coalesce('x' || coalesce(k.external_key, claim.external_key), 'e' || k.email_key))) grouped;
  DROP TABLE import_keys;
  ANALYZE import_members`;

const latest = (column: string) =>
  `(array_agg(${column} ORDER BY line DESC) FILTER (WHERE ${column} IS NOT NULL))[1] AS ${column}`;

// The last value wins, but an address keeps its first spelling, as a tag does.
const mergeRepeats = `/* merge repeated rows */
  CREATE TEMP TABLE import_repeats AS
  SELECT m.first_line, r.*,
         first_value(r.email) OVER (PARTITION BY m.first_line, email_key(r.email) ORDER BY line) AS spelling
  FROM import_members m JOIN import_rows r USING (line)
  WHERE m.first_line IN (SELECT first_line FROM import_members WHERE line <> first_line);
  CREATE INDEX ON import_repeats (first_line);
  ANALYZE import_repeats (first_line);

  UPDATE import_rows r SET email = merged.spelling, external_id = merged.external_id,
    first_name = merged.first_name, last_name = merged.last_name, company = merged.company,
    phone = merged.phone, created_at = merged.created_at, updated_at = merged.updated_at,
    tags = ARRAY(SELECT DISTINCT unnest(tags) FROM import_repeats WHERE first_line = r.line),
    attributes = (
      SELECT coalesce(jsonb_object_agg(key, value), '{}') FROM (
        SELECT DISTINCT ON (key) key, value FROM import_repeats, jsonb_each(attributes)
        WHERE first_line = r.line ORDER BY key, line DESC) latest)
  FROM (SELECT first_line, min(created_at) AS created_at, max(updated_at) AS updated_at,
               ${["spelling", "external_id", "first_name", "last_name", "company", "phone"].map(latest)}
        FROM import_repeats GROUP BY first_line) merged
  WHERE r.line = merged.first_line`;

// PostgreSQL spells JSON with spaces, which the limit does not count.
const attributesFit: Rule = {
  offenders: `SELECT line, NULL::text AS detail FROM import_members WHERE first_line IN (
    SELECT line FROM (
      SELECT m.line, (coalesce(c.attributes, '{}') || r.attributes)::text AS json
      FROM import_members m JOIN import_rows r USING (line)
      LEFT JOIN customers c ON c.id = m.customer_id
      WHERE m.line = m.first_line AND r.attributes <> '{}'
        AND (m.customer_id IS NOT NULL OR m.line IN (SELECT first_line FROM import_repeats))
      OFFSET 0) merged
    WHERE CASE WHEN octet_length(json) > ${limits.attributesBytes} THEN
      octet_length(regexp_replace(json, '("(?:[^"\\\\]|\\\\.)*")| ', '\\1', 'g')) > ${limits.attributesBytes}
    END)`,
  reason: () => "With the customer's other attributes, these would take more than 64 KB.",
};
