import { expect, test } from "vitest";
import { contentsOf } from "../setup/sample.ts";
import { addCustomer } from "../support/customers.ts";
import { forEachEngine, holding, many, useSync } from "./support.ts";

forEachEngine((engine) => {
  const { api, source, sync, mirror, find } = useSync(engine);
  const ada = { first_name: "Ada", phone: "0123", plan: "gold", tags: ["vip", 'a, "b"; c|d'] };

  test("the usual tables need only a URL", async () => {
    await source.sql(holding({ 1: ada, 2: { email: null } }));
    expect(await sync()).toMatchObject({ created: 2, rows: 2, rejected: [], warnings: [] });
    expect(await find("p1")).toMatchObject({
      ...{ externalId: "1", firstName: "Ada", phone: "0123" },
      ...{ attributes: { plan: "gold" }, tags: ['a, "b"; c|d', "vip"] },
    });
    const before = await contentsOf(api.databaseUrl);
    expect(await sync()).toMatchObject({ created: 0, updated: 0, unchanged: 2 });
    expect(await contentsOf(api.databaseUrl)).toEqual(before);
  });

  test("changes, removals, departures and returns are mirrored, and others not written", async () => {
    await mirror({ 1: ada, 2: ada, 3: ada }, { name: "shop" });
    const version = () => api.sql("SELECT xmin::text FROM customers WHERE external_id = 'shop:3'");
    const untouched = await version();
    const changed = { email: "ada@example.com", first_name: "Adele", tags: ["vip", "new"] };
    expect(await mirror({ 1: changed, 3: ada }, { name: "shop" })).toMatchObject({
      ...{ created: 0, updated: 1, unchanged: 1, trashed: 1 },
    });
    const after = await find("ada");
    expect(after).toMatchObject({ externalId: "shop:1", firstName: "Adele", phone: null });
    expect([after.attributes, after.tags]).toEqual([{}, ["new", "vip"]]);
    expect(await find("p2")).toMatchObject({ trashed: true, firstName: "Ada" });
    expect(await version()).toEqual(untouched);

    const back = await mirror({ 1: changed, 2: { tags: ["vip"] }, 3: ada }, { name: "shop" });
    expect(back).toMatchObject({ restored: 1, updated: 0, unchanged: 2 });
    expect(await find("p2")).toMatchObject({ trashed: false, firstName: null, tags: ["vip"] });
    const events = await api.sql("SELECT type, data FROM events ORDER BY id");
    expect(events).toMatchObject(
      [{ created: 3 }, { updated: 1, trashed: 1 }, { restored: 1 }].map((counts) => ({
        type: "customers.imported",
        data: { ...counts, source: "shop" },
      })),
    );
  });

  test("a dry run gives the real counts and changes nothing", async () => {
    const steps = [
      { 1: ada, 2: ada, 3: ada, 4: ada },
      { 1: { ...ada, plan: null }, 2: { ...ada, tags: [] }, 4: ada, 5: {} },
      {
        1: { email: "p2@example.com" },
        2: { email: "p1@example.com" },
        3: ada,
        9: { email: "p5@example.com" },
      },
    ];
    for (const people of steps) {
      const before = await contentsOf(api.databaseUrl);
      const dry = await mirror(people, { dryRun: true });
      expect(await contentsOf(api.databaseUrl)).toEqual(before);
      expect(await mirror(people)).toEqual({ ...dry, dryRun: false });
    }
  });

  test("a query gives a row for each tagging, in any order, or for each customer", async () => {
    await source.sql(holding({ 1: { tags: ["a", "Berlin, Mitte"] }, 2: { tags: ["a"] }, 3: {} }));
    const taggings = (column, order) => `SELECT c.id, c.email, t.name AS ${column} FROM customers c
      LEFT JOIN customer_tags ct ON ct.customer_id = c.id LEFT JOIN tags t ON t.id = ct.tag_id
      ORDER BY ${order};`;
    expect(await sync({ query: taggings("tag", "t.name, c.id") })).toMatchObject({
      created: 3,
      rows: 4,
    });
    expect((await find("p1")).tags).toEqual(["a", "Berlin, Mitte"]);
    for (const column of ["tag", "tags", "tag_name"]) {
      expect(await sync({ query: taggings(column, "c.id DESC") })).toMatchObject({ unchanged: 3 });
    }
    await sync({
      query: "SELECT id AS nr, email, 'a,b' AS tags FROM customers",
      map: ["nr=external_id"],
    });
    expect((await find("p1")).tags).toEqual(["a", "b"]);
    await expect(sync({ query: "SELECT email FROM customers" })).rejects.toThrow(
      "No column is the customer's id",
    );
  });

  test("a bad row is named by its id, and its customer left as they are", async () => {
    await mirror({ 1: ada, 2: {} });
    const report = await mirror({
      1: { email: "n/a@b@c" },
      2: {},
      3: { email: "P2@example.com" },
      4: {},
    });
    expect(report).toMatchObject({ created: 1, trashed: 0, rejectedCount: 2 });
    expect(report.rejected.toSorted((a, b) => a.id - b.id)).toMatchObject([
      { id: "1", reason: expect.stringContaining("e-mail address") },
      { id: "3", reason: 'The e-mail "P2@example.com" belongs to the id "2".' },
    ]);
    expect(await find("p1")).toMatchObject({ trashed: false, firstName: "Ada" });

    const query = `SELECT 1 AS id, 'p1@example.com' AS email UNION ALL SELECT NULL, 'x@example.com'
      UNION ALL SELECT 1, 'other@example.com'`;
    expect((await sync({ query, force: true })).rejected).toEqual([
      { id: "1", line: 1, reason: "Rows with this id have different e-mail addresses." },
      { id: null, line: 2, reason: "The row has no id." },
    ]);
  });

  test("an id that equals a stranger's external id is a bad row", async () => {
    await addCustomer(api, { externalId: "1", email: "stranger@example.com" });
    await addCustomer(api, { externalId: "2", firstName: "Keyless" });
    await addCustomer(api, { externalId: "3", email: "p3@example.com" });
    const report = await mirror({ 1: ada, 2: ada, 3: ada });
    expect(report).toMatchObject({ created: 0, updated: 1, rejectedCount: 2 });
    expect(report.rejected[0].reason).toContain("--name");
    expect(await find("stranger")).toMatchObject({ firstName: null, tags: [] });
    expect([await find("p1"), await find("p2")]).toEqual([null, null]);
  });

  test("missing tables are named, beside a query for another layout", async () => {
    await source.sql("DROP TABLE customer_tags");
    await expect(sync()).rejects.toThrow(
      /no table customer_tags\(customer_id, tag_id\).*--query 'SELECT/s,
    );
  });

  test("a source that fails half way changes nothing", async () => {
    await mirror(many(3_000, () => ({ tags: ["a"] })));
    const before = await contentsOf(api.databaseUrl);
    const query = `SELECT id, email, (SELECT 1 FROM customers o WHERE c.id > 2900 AND o.id < 3) AS n
      FROM customers c ORDER BY id`;
    await expect(sync({ query, force: true })).rejects.toThrow(
      /Cannot read .*more than (1|one) row/,
    );
    expect(await contentsOf(api.databaseUrl)).toEqual(before);
  });

  test("a query cannot write, whatever the account may do", async () => {
    await source.sql(holding({ 1: {} }));
    await source.sql(`GRANT DELETE ON customers TO ${source.account}`);
    if (engine === "mysql")
      await source.sql(`GRANT DELETE ON customers TO ${source.account}@localhost`);
    for (const query of [
      "DELETE FROM customers RETURNING id",
      "SELECT 1 AS id; COMMIT; DELETE FROM customers",
    ]) {
      await expect(sync({ query })).rejects.toThrow("Cannot read");
    }
    expect(await source.sql("SELECT id FROM customers")).toHaveLength(1);
  });
});
