import { expect, test } from "vitest";
import { finishBacklog } from "../../src/attributes/backlog.ts";
import { checkBitmaps, isClean } from "../../src/bitmaps/check.ts";
import { begin, eventually } from "../events/support.ts";
import { runCommand, spawnCommand } from "../support/command.ts";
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

test("a declaration whose command is killed half-way is finished by the next process", async () => {
  const shop = await openShop();
  const amounts = Array.from({ length: 600 }, (_, n) => n);
  await shop.store(
    "spent",
    amounts.map((n) => `${n} €`),
  );
  // The first batch is of 500, so this stops the second.
  const writer = await begin(shop.databaseUrl, "SELECT FROM customers WHERE id = 600 FOR UPDATE");
  const env = { DATABASE_URL: shop.databaseUrl };
  const command = spawnCommand(["attributes", "declare", "spent", "number"], { env });
  await eventually(async () => (await shop.stored("spent"))[0]).toBe(0);
  command.process.kill("SIGKILL");
  await command.done;
  await writer.commit();
  expect((await shop.stored("spent")).at(-1)).toBe("599 €");

  await finishBacklog(shop.db);
  expect(await shop.stored("spent")).toEqual(amounts);
  expect(await shop.sql("SELECT FROM index_backlog()")).toEqual([]);
  expect(isClean(await checkBitmaps(shop.db))).toBe(true);
});
