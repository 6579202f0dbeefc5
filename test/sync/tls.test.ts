import { expect, test } from "vitest";
import { mysqlOptions } from "../../src/sync/source/mysql-options.ts";

// The MariaDB of the other tests offers no TLS, so they prove the way back to a plain connection.
test.each([
  ["", { rejectUnauthorized: false }, true],
  ["?ssl-mode=REQUIRED", { rejectUnauthorized: false }, false],
  ["?ssl-mode=VERIFY_IDENTITY", { rejectUnauthorized: true, verifyIdentity: true }, false],
  ["?ssl-mode=DISABLED", undefined, false],
  ["?socket=/run/mysql.sock", undefined, false],
])("mysql://db/shop%s settles TLS as MySQL's own client does", (query, ssl, tlsIsOptional) => {
  const settled = mysqlOptions(new URL(`mysql://db/shop${query}`));
  expect([settled.options.ssl, settled.tlsIsOptional]).toEqual([ssl, tlsIsOptional]);
});
