import { readFileSync } from "node:fs";
import type { ConnectionOptions, SslOptions } from "mysql2";
import { Refusal } from "../../errors.ts";
import { decoded } from "./address.ts";
import { connectTimeoutMs } from "./source.ts";

const tlsOption = /^(ssl|tls)/;
const knownTlsOptions = ["sslmode", "sslca", "sslcert", "sslkey"];

const modes: Record<string, SslOptions | undefined> = {
  disabled: undefined,
  required: { rejectUnauthorized: false },
  verifyca: { rejectUnauthorized: true },
  verifyidentity: { rejectUnauthorized: true, verifyIdentity: true },
};

const plain = (word: string) => word.toLowerCase().replace(/[-_]/g, "");

/** The driver would take any of its own options from a URL, and some of them change values. */
export function mysqlOptions(url: URL) {
  const given = new Map([...url.searchParams].map(([name, value]) => [plain(name), value]));
  return {
    host: url.hostname.replace(/^\[|\]$/g, "") || "localhost",
    port: Number(url.port || 3306),
    socketPath: given.get("socket") ?? given.get("socketpath"),
    user: decoded(url.username),
    password: given.get("password") ?? decoded(url.password),
    database: decoded(url.pathname.slice(1)),
    ssl: tls(given),
    charset: "UTF8MB4_GENERAL_CI",
    connectTimeout: connectTimeoutMs,
    flags: ["-LOCAL_FILES"],
  } satisfies ConnectionOptions;
}

function tls(given: Map<string, string>): SslOptions | undefined {
  const [ca, cert, key] = ["sslca", "sslcert", "sslkey"].map((name) => {
    const path = given.get(name);
    return path ? readFileSync(path) : undefined;
  });
  const mode = plain(given.get("sslmode") ?? (ca || cert ? "verify_identity" : "disabled"));
  // To pass over another program's way of asking for TLS would be to connect without it.
  const foreign = [...given.keys()].some(
    (name) => tlsOption.test(name.replace(/^(use|require)/, "")) && !knownTlsOptions.includes(name),
  );
  if (foreign || !Object.hasOwn(modes, mode)) {
    throw new Refusal(
      "INVALID",
      "For TLS, a mysql:// URL takes ssl-mode=REQUIRED, VERIFY_CA, VERIFY_IDENTITY or DISABLED, and the files ssl-ca, ssl-cert and ssl-key.",
    );
  }
  return modes[mode] && { ...modes[mode], ca, cert, key };
}
