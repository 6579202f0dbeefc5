import { expect, test } from "vitest";
import { runCommand } from "../support/command.ts";
import { openShop } from "./support.ts";

const commandOn =
  (shop) =>
  (...args) =>
    runCommand(args, { env: { DATABASE_URL: shop.databaseUrl } });

test("the command lists, explains a refusal in its own flags, and declares", async () => {
  const shop = await openShop();
  const run = commandOn(shop);
  await shop.store("Total Spent", ["1.234", "1.234", "7", "n/a"]);
  const declare = (...flags) => run("attributes", "declare", "Total Spent", "number", ...flags);

  expect(await declare()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--decimal-mark"),
  });
  expect(await declare("--decimal-mark", ",", "--keep-unreadable")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/converting 3 values.*1 unreadable value, such as "n\/a"/),
  });
  const [table, json, misuse] = await Promise.all([
    run("attributes"),
    run("attributes", "--json"),
    run("attributes", "declare", "a", "money"),
  ]);
  expect(table.stdout).toMatch(/Total Spent +number +4 +1234, 7, n\/a/);
  expect(JSON.parse(json.stdout)).toMatchObject([
    { type: "NUMBER", indexed: true, customerCount: 4 },
  ]);
  expect(misuse.status).toBe(2);
});

test("the command finishes a conversion that was cut short, and sets the zone", async () => {
  const shop = await openShop();
  const run = commandOn(shop);
  await shop.store("member", ["yes", "no"]);
  await shop.sql(
    "INSERT INTO declared_attributes (name, type, converting_from) VALUES ('member', 'BOOLEAN', 0)",
  );
  expect((await run("attributes", "declare", "member", "none")).status).toBe(0);
  expect(await shop.stored("member")).toEqual([true, false]);
  expect(await shop.sql("SELECT FROM declared_attributes")).toEqual([]);
  expect((await run("time-zone", "asia/tokyo")).stdout).toBe("Asia/Tokyo\n");
});
