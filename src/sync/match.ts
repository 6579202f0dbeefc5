import type pg from "pg";
import { quote } from "../text.ts";
import { enforce, type Rule } from "../transfer/load/conflicts.ts";
import { findOwners, settleMembers } from "../transfer/load/match.ts";
import type { Rejections } from "../transfer/load/rejections.ts";
import { isPurgedEmail } from "./purged.ts";
import { customerOf, linkOf, lookUp, textColumns, valuesOf } from "./terms.ts";

/**
 * Says who each row of `sync_plan` is: the customer that the source's id has been before, else the
 * owner of its e-mail, else someone new. Returns how many rows are of purged people.
 */
export async function matchChanged(client: pg.Client, rejections: Rejections): Promise<number> {
  await client.query(findOwners);
  await client.query(weighClaims);
  const purged = await client.query(`/* pass over purged addresses */
    DELETE FROM sync_claims WHERE customer_id IS NULL AND ${isPurgedEmail("email")}`);
  for (const rule of rules) await enforce(client, rule, { table: "sync_claims", rejections });
  await client.query(settleClaims);
  return purged.rowCount ?? 0;
}

// An address that a row wants and another customer has. If that customer is this source's too:
//   their id has gone   a new id with the address is the same person, and takes them over
//   the source has taken the address from them, or given it to a known id after theirs has gone
//                       they yield it, which lets two customers swap addresses
const weighClaims = `/* weigh claims to e-mail addresses */
  CREATE TEMP TABLE sync_claims AS
  SELECT line, key, known, email, email_key, external_owner, owners_id,
         coalesce(known, CASE WHEN owners_id IS NULL OR owner_gone THEN owner END) AS customer_id,
         owner, CASE WHEN yields AND (known IS NOT NULL OR NOT owner_gone) THEN owner END AS yielder
  FROM (
    SELECT p.line, p.key, p.customer_id AS known, r.email, k.external_owner, wanted.*,
           o.key AS owners_id, o.gone OR op.gone AS owner_gone,
           o.said ->> 'email' = fold_case(k.owners_email) AND CASE
             WHEN o.gone OR op.gone THEN o.created
             WHEN theirs.line IS NULL THEN false
             WHEN theirs.email IS NULL THEN 'email' <> ALL (o.kept)
             ELSE email_key(theirs.email) <> k.email_key END AS yields
    FROM sync_plan p JOIN import_rows r USING (line) JOIN import_keys k USING (line)
    LEFT JOIN ${linkOf("p.customer_id")} l ON true
    LEFT JOIN LATERAL (
      SELECT k.email_key, k.email_owner AS owner
      WHERE fold_case(r.email) IS DISTINCT FROM l.said ->> 'email') wanted ON true
    LEFT JOIN ${linkOf("wanted.owner")} o ON true
    LEFT JOIN sync_plan op ON op.customer_id = wanted.owner
    LEFT JOIN ${lookUp("import_rows", "line = op.line")} theirs ON true) claims;
  ANALYZE sync_claims`;

const rules: Rule[] = [
  {
    offenders: `SELECT line, NULL::text AS detail FROM sync_claims
      WHERE known IS NULL AND external_owner IS NOT NULL AND external_owner IS DISTINCT FROM customer_id`,
    reason: ({ externalId }) =>
      `Another customer, who is not from this source, has the external id ${quote(externalId)}. --name keeps a source's ids apart.`,
  },
  {
    offenders: `SELECT line, owners_id AS detail FROM sync_claims
      WHERE owner IS NOT NULL AND owner IS DISTINCT FROM customer_id AND yielder IS NULL`,
    reason: ({ email, detail }) =>
      `The e-mail ${quote(email)} belongs to ${detail === null ? "another customer here" : `the id ${quote(detail)}`}.`,
  },
  {
    offenders: `SELECT line, first_key AS detail FROM (
        SELECT line, key, first_value(key) OVER (PARTITION BY email_key
          ORDER BY owner = known DESC NULLS LAST, known IS NULL, length(key), key) AS first_key
        FROM sync_claims WHERE email_key IS NOT NULL) claims
      WHERE key <> first_key`,
    reason: ({ email, detail }) =>
      `The e-mail ${quote(email)} belongs to the id ${quote(detail ?? "")}.`,
  },
];

const settleClaims = `/* settle claims */
  DELETE FROM sync_plan p WHERE NOT gone AND NOT EXISTS (SELECT FROM sync_claims WHERE line = p.line);
  DELETE FROM sync_plan WHERE gone AND customer_id IN (SELECT customer_id FROM sync_claims);
  UPDATE sync_plan p SET customer_id = k.customer_id, yielder = k.yielder FROM sync_claims k
  WHERE k.line = p.line AND (k.customer_id IS DISTINCT FROM k.known OR k.yielder IS NOT NULL);
  INSERT INTO import_rows (line, attributes, tags) SELECT line, '{}', '{}' FROM sync_plan WHERE gone;
  UPDATE sync_plan p SET
    was = coalesce((SELECT said FROM ${linkOf("p.customer_id")} l), '{}'),
    said = (SELECT ${valuesOf("r")} FROM import_rows r WHERE line = p.line)
  WHERE customer_id IS NOT NULL;
  DROP TABLE sync_claims, import_keys`;

const ifChanged = (column: string) =>
  `${column} = CASE WHEN p.said -> '${column}' IS DISTINCT FROM p.was -> '${column}' THEN r.${column} END`;

// Only what the source has changed is written, so a value that was edited here lasts until then.
// An external id that is not the source's is never replaced, nor does a creation move later.
export const keepChanges = `/* keep the changed values */
  UPDATE import_rows r SET ${textColumns.filter((column) => column !== "external_id").map(ifChanged)},
    external_id = CASE WHEN (c.external_id IS NULL OR c.external_id = p.was ->> 'external_id') AND NOT EXISTS (
      SELECT FROM customers WHERE index_key(external_id) = index_key(r.external_id)
        AND external_id IS NOT NULL OFFSET 0) THEN r.external_id END,
    created_at = CASE WHEN l.created OR r.created_at < c.created_at THEN r.created_at END,
    attributes = r.attributes - ARRAY(
      SELECT key FROM jsonb_each(r.attributes) WHERE p.was -> ('.' || key) = value)
  FROM sync_plan p CROSS JOIN ${customerOf("p.customer_id")} c LEFT JOIN ${linkOf("c.id")} l ON true
  WHERE r.line = p.line AND p.customer_id IS NOT NULL AND NOT p.gone`;

/** Leaves the loader's tables as its own matching would. Returns the number of customers. */
export async function handToLoader(client: pg.Client, rejections: Rejections): Promise<number> {
  await client.query(`/* name the members */
    CREATE TEMP TABLE import_members AS
    SELECT line, customer_id, NULL::text AS known_email, line AS first_line FROM sync_plan;
    ANALYZE import_members`);
  const total = await settleMembers(client, rejections);
  await client.query(`/* drop rejected rows */
    DELETE FROM sync_plan p WHERE NOT EXISTS (SELECT FROM import_members WHERE line = p.line)`);
  return total;
}
