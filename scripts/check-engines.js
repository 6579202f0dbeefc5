// Fails if a package in a lockfile refuses a Node that tagsieve says it runs on, or if the
// lockfile names a registry: `node scripts/check-engines.js [LOCKFILE]`.
import { readFileSync } from "node:fs";
import semver from "semver";

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const { engines } = readJson(new URL("../package.json", import.meta.url));
const oldest = engines.node.split("||").map((range) => semver.minVersion(range).version);
const { packages } = readJson(process.argv[2] ?? "package-lock.json");

for (const [path, { version, engines, resolved }] of Object.entries(packages)) {
  const refused = oldest.filter((node) => !semver.satisfies(node, engines?.node ?? "*"));
  const fault =
    (refused.length > 0 && `asks for Node ${engines.node}, so not ${refused.join(" or ")}`) ||
    (/^https?:/.test(resolved ?? "") && "is tied to one registry");
  if (!fault) continue;
  console.error(`${path} ${version} ${fault}`);
  process.exitCode = 1;
}
