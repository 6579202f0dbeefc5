import { expect, test } from "vitest";
import { openShop } from "./support.ts";

test("declared attributes keep their columns in a CSV export, and come back as they were", async () => {
  const shop = await openShop();
  await shop.declare("spent", "NUMBER", { decimalMark: "," });
  await shop.declare("member", "BOOLEAN");
  await shop.declare("renews", "DATE", { dateOrder: "dmy" });
  await shop.declare("zip", "TEXT");
  const rows = [
    { spent: 1.234, member: true, renews: "2027-03-04", zip: "01234" },
    { spent: -5, member: false, renews: "2027-03-04T10:00:00", zip: 7 },
    { spent: 1e21 },
    { spent: "12345678901234567.89" },
  ];
  for (const attributes of rows) await shop.create(attributes);

  const csv = await (await fetch(`${shop.url}/export`)).text();
  const [head, first, second] = csv.split("\r\n");
  expect(head).toMatch(/,member,renews,spent,zip,attributes$/);
  expect(first).toMatch(/,true,2027-03-04,1.234,'01234,$/);
  expect(second).toContain(",-5,");

  await shop.sql("DELETE FROM customers");
  expect((await fetch(`${shop.url}/import`, { method: "POST", body: csv })).status).toBe(200);
  const back = await shop.sql("SELECT attributes FROM customers ORDER BY id");
  expect(back.map(({ attributes }) => attributes)).toEqual(rows);
});
