import { Command, Option } from "commander";
import { createKey, type KeyRecord, listKeys, revokeKey } from "../keys/keys.ts";
import { type Scope, scopes } from "../keys/scopes.ts";
import { quote } from "../text.ts";
import { withDatabase } from "./database.ts";
import { formatTable } from "./table.ts";

export function keysCommand(): Command {
  const keys = new Command("keys").description("create, list and revoke API keys");

  keys
    .command("create")
    .description("print a new key; once there is one, every request needs a key")
    .argument("<name>", "who or what will use it; the change log shows this name")
    .addOption(
      new Option("--scope <scope>", "what the key may do").choices(scopes).makeOptionMandatory(),
    )
    .action(async (name: string, { scope }: { scope: Scope }, command: Command) => {
      await withDatabase(command, async (db) => {
        console.log(await createKey(db, { name, scope }));
        console.error("Keep this key: it cannot be shown again. Send `Authorization: Bearer KEY`.");
      });
    });

  keys
    .command("list")
    .description("show every key's name and scope, never the key itself")
    .action(async (_options: unknown, command: Command) => {
      const records = await withDatabase(command, listKeys);
      if (records.length > 0) console.log(table(records));
      else console.error("There are no keys yet, so only local use is admitted.");
    });

  keys
    .command("revoke")
    .description("stop a key from working, on every server within 2 seconds")
    .argument("<name>")
    .action(async (name: string, _options: unknown, command: Command) => {
      await withDatabase(command, (db) => revokeKey(db, name));
      console.error(`Revoked the key ${quote(name)}.`);
    });

  return keys;
}

/** The name comes last, where it is never shortened. */
function table(records: KeyRecord[]): string {
  const time = (date: Date | null) => date?.toISOString().replace(/\.\d+/, "") ?? "-";
  return formatTable([
    ["scope", "created", "revoked", "name"],
    ...records.map((key) => [key.scope, time(key.createdAt), time(key.revokedAt), key.name]),
  ]);
}
