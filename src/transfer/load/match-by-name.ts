import type pg from "pg";
import { enforce, type Rule } from "./conflicts.ts";
import type { Rejections } from "./rejections.ts";

export interface Matching {
  /** The file is one of tagsieve's exports. */
  exported: boolean;
  rejections: Rejections;
}

/** Past this many, one pass over the customers beats a lookup for each among all the Smiths. */
const fewEnoughToLookUp = 50;

const identity = (row: string) =>
  `ARRAY[${["first_name", "last_name", "company", "phone"].map((column) => `fold_case(${row}.${column})`)}]::text COLLATE "C"`;

/** Adds the rows with neither key to `import_members`, by name, company and phone together. */
export async function matchByName(client: pg.Client, matching: Matching): Promise<void> {
  const { rowCount } = await client.query(`/* rows without keys */
    CREATE TEMP TABLE import_names AS
    SELECT line, exported_id, ${identity("r")} AS identity,
           min(line) OVER (PARTITION BY ${identity("r")}, exported_id) AS first_line
    FROM import_rows r WHERE email IS NULL AND external_id IS NULL`);
  if (!rowCount) return;

  const lookUp = rowCount <= fewEnoughToLookUp;
  await client.query(`ANALYZE import_names;
    SET enable_mergejoin = off; SET enable_nestloop = ${lookUp}; ${findCandidates};
    RESET enable_mergejoin; RESET enable_nestloop; ANALYZE import_candidates`);
  if (!matching.exported) {
    await enforce(client, oneCandidate, { table: "import_names", rejections: matching.rejections });
  }
  await client.query(`/* match by name */
    INSERT INTO import_members (line, first_line, customer_id)
    SELECT line, first_line, chosen.id FROM import_names
    LEFT JOIN (${matching.exported ? pairNamesakes : bestCandidates}) chosen USING (first_line);
    ANALYZE import_members`);
}

// A customer that another row reaches by a key is no candidate: that row may be about to rename it,
// or may have created it in an earlier run, and the answer must not depend on either.
const findCandidates = `/* customers of the same name */
  CREATE TEMP TABLE import_candidates AS
  SELECT wanted.identity, c.id, c.email IS NULL AND c.external_id IS NULL AS keyless,
         c.trashed_at IS NOT NULL AS trashed
  FROM (SELECT DISTINCT ON (identity) identity, sort_key(first_name) AS first_name,
               sort_key(last_name) AS last_name, sort_key(company) AS company
        FROM import_names JOIN import_rows USING (line)) wanted
  JOIN customers c ON c.first_name_sort = wanted.first_name AND c.last_name_sort = wanted.last_name
    AND sort_key(c.company) = wanted.company AND ${identity("c")} = wanted.identity;
  DELETE FROM import_candidates WHERE id IN (SELECT customer_id FROM import_members)`;

const bestCandidates = `
  SELECT first_line, id FROM import_names JOIN (
    SELECT identity, id, rank() OVER (PARTITION BY identity ORDER BY keyless DESC, trashed)
    FROM import_candidates) ranked USING (identity)
  WHERE rank = 1 AND line = first_line`;

const oneCandidate: Rule = {
  offenders: `SELECT line, detail FROM import_names JOIN (
    SELECT first_line, count(*) AS detail FROM (${bestCandidates}) best
    GROUP BY first_line HAVING count(*) > 1) several USING (first_line)`,
  reason: ({ detail }) =>
    `${detail} customers have this name, company and phone. Add an e-mail or an external id to say which.`,
};

// An export's ids keep namesakes apart. Back in their own database they are found by those ids, and
// in any other the first in the file is the first there, and so on.
const pairNamesakes = `
  SELECT first_line, CASE WHEN bool_and(same.id IS NOT NULL) OVER (PARTITION BY given.identity)
                          THEN same.id ELSE nth.id END AS id
  FROM (SELECT *, row_number() OVER (PARTITION BY identity ORDER BY line) AS n
        FROM import_names WHERE line = first_line) given
  LEFT JOIN import_candidates same
    ON same.identity = given.identity AND same.id = given.exported_id AND same.keyless
  LEFT JOIN (SELECT *, row_number() OVER (PARTITION BY identity ORDER BY trashed, id) AS n
             FROM import_candidates WHERE keyless) nth
    ON nth.identity = given.identity AND nth.n = given.n`;
