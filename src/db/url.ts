import { Refusal } from "../errors.ts";

// The driver takes URLs that `URL` does not, such as postgres://me@/crm, so these work on the text.

export function parameterOf(url: string, name: string): string | undefined {
  return new URLSearchParams(/\?(.*)/s.exec(url)?.[1]).getAll(name).at(-1);
}

/** The schema that the URL names, as Prisma's URLs do. */
export function schemaIn(url: string): string | undefined {
  const schema = parameterOf(url, "schema");
  if (schema === undefined) return undefined;
  // PostgreSQL would cut a longer name short, and reads "$user" as the role's name even in quotes.
  if (/^(?!pg_|\$user$)[^\0]+$/.test(schema) && Buffer.byteLength(schema) <= 63) return schema;
  throw new Refusal(
    "INVALID",
    'The "schema" in a database URL must have 1 to 63 bytes, and not begin with pg_.',
  );
}

/** Another way to the same installation, such as a replica: it need not repeat the schema. */
export function withSchemaOf(url: string, other: string): string {
  const schema = parameterOf(url, "schema");
  if (schema === undefined || parameterOf(other, "schema") !== undefined) return other;
  return `${other}${other.includes("?") ? "&" : "?"}schema=${encodeURIComponent(schema)}`;
}

/**
 * Every mode that asks for TLS verifies the server. The driver does so by itself, but with a page
 * of warning, and its next major version will stop.
 */
export function driverUrl(url: string): string {
  // To psql this means the usual authorities. The driver would look for a file of that name.
  const trusting = url.replace(/([?&])sslrootcert=system(?=&|$)/, "$1sslmode=verify-full");
  if (parameterOf(url, "uselibpqcompat") === "true") return trusting;
  return trusting.replace(
    /([?&]sslmode=)(allow|prefer|require|verify-ca)(?=&|$)/g,
    "$1verify-full",
  );
}
