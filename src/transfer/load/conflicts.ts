import type pg from "pg";
import { quote } from "../../text.ts";
import { listedRejections, type Rejections, reject } from "./rejections.ts";

interface Offender {
  line: number;
  email: string;
  externalId: string;
  detail: string | null;
}

export interface Rule {
  /** Selects the `line` of each row that breaks the rule, and a `detail` for the reason. */
  offenders: string;
  reason(row: Offender): string;
}

/** Rejects the rows that break a rule, and deletes them from `table`. */
export async function enforce(
  client: pg.Client,
  rule: Rule,
  { table, rejections }: { table: string; rejections: Rejections },
): Promise<void> {
  const { rows } = await client.query<Offender & { count: number }>(`/* reject rows */
    WITH bad AS MATERIALIZED (${rule.offenders}),
    gone AS (DELETE FROM ${table} WHERE line IN (SELECT line FROM bad))
    SELECT line, left(detail::text, 100) AS detail, left(email, 100) AS email,
           left(external_id, 100) AS "externalId", (SELECT count(*)::int FROM bad)
    FROM (SELECT * FROM bad ORDER BY line LIMIT ${listedRejections}) listed
    JOIN import_rows USING (line)`);
  const rejected = rows.map((row) => ({ line: row.line, reason: rule.reason(row) }));
  reject(rejections, rejected, rows[0]?.count ?? 0);
}

/**
 * The ways in which a row's two keys can disagree about who it is, over `import_keys`. Each rule
 * sees only the rows that passed those before it. None depends on how far an import has come.
 */
export const keyRules: Rule[] = [
  {
    offenders: `SELECT line, owners_external_id AS detail FROM import_keys
      WHERE external_key IS NOT NULL AND email_owner IS NOT NULL
        AND email_owner IS DISTINCT FROM external_owner
        AND (external_owner IS NOT NULL OR owners_external_id IS NOT NULL)`,
    reason: ({ email, externalId, detail }) =>
      detail === null
        ? `The external id ${quote(externalId)} is one customer's, and the e-mail ${quote(email)} another's.`
        : `The e-mail ${quote(email)} belongs to the customer with the external id ${quote(detail)}, not ${quote(externalId)}.`,
  },
  {
    offenders: `SELECT line, first_line AS detail FROM (
        SELECT line, external_key, first_value(line) OVER same AS first_line,
               first_value(external_key) OVER same AS first_key
        FROM import_keys WHERE external_key IS NOT NULL AND email_key IS NOT NULL
        WINDOW same AS (PARTITION BY email_key ORDER BY line)) claims
      WHERE external_key <> first_key`,
    reason: ({ email, detail }) =>
      `Line ${detail} has the same e-mail, ${quote(email)}, with another external id.`,
  },
  {
    offenders: `SELECT line, first_line AS detail FROM (
        SELECT line, email_owner, first_value(line) OVER same AS first_line,
               first_value(email_owner) OVER same AS first_owner
        FROM import_keys
        WHERE external_key IS NOT NULL AND external_owner IS NULL AND email_owner IS NOT NULL
        WINDOW same AS (PARTITION BY external_key ORDER BY line)) claims
      WHERE email_owner <> first_owner`,
    reason: ({ externalId, detail }) =>
      `Line ${detail} gives the same external id, ${quote(externalId)}, to another customer.`,
  },
  {
    // Imported a second time, the row with the old address would make a second customer.
    offenders: `SELECT moving.line, staying.line AS detail
      FROM import_keys moving JOIN (
        SELECT email_owner, min(line) AS line FROM import_keys WHERE email_owner IS NOT NULL
        GROUP BY email_owner HAVING count(external_key) = 0) staying
      ON staying.email_owner = moving.external_owner WHERE moving.email_key IS NOT NULL`,
    reason: ({ email, detail }) =>
      `The row changes a customer's e-mail to ${quote(email)}, while line ${detail} still uses the old one.`,
  },
];
