import { onTestFinished } from "vitest";
import { serveApi } from "../support/api.ts";
import { createDatabase } from "../support/database.ts";

const Declare = `mutation ($input: DeclareAttributeInput!) { declareAttribute(input: $input) {
  attribute { type indexed } converted unreadable examples job { id status } userErrors { code message field }
} }`;
const written = "{ customer { id attributes } userErrors { code message field } }";
const Create = `mutation ($input: CreateCustomerInput!) { createCustomer(input: $input) ${written} }`;
const Update = `mutation ($input: UpdateCustomerInput!) { updateCustomer(input: $input) ${written} }`;

/** A server on a database of the test's own. */
export async function openShop() {
  const { url, sql, drop } = await createDatabase();
  const api = await serveApi({ url });
  onTestFinished(() => api.close().then(drop));
  let serial = 0;
  return {
    ...api,
    databaseUrl: url,
    sql,
    declare: (name, type, more = {}) => api.call(Declare, { input: { name, type, ...more } }),
    create: (attributes) => api.call(Create, { input: { firstName: `c${++serial}`, attributes } }),
    update: (id, attributes) => api.call(Update, { input: { id, attributes } }),
    /** A customer for each value, by plain SQL. */
    store: (name, values) =>
      sql(
        `INSERT INTO customers (email, attributes)
         SELECT gen_random_uuid() || '@example.com', jsonb_build_object($1::text, value)
         FROM jsonb_array_elements($2) value`,
        [name, JSON.stringify(values)],
      ),
    async stored(name) {
      const rows = await sql("SELECT attributes -> $1::text AS value FROM customers ORDER BY id", [
        name,
      ]);
      return rows.map(({ value }) => value);
    },
  };
}
