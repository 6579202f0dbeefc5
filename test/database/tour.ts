import { expect, inject } from "vitest";
import { checkBitmaps, isClean, repairBitmaps } from "../../src/bitmaps/check.ts";
import { createLog } from "../../src/server/log.ts";
import { syncOptions } from "../../src/sync/options.ts";
import { syncCustomers } from "../../src/sync/sync.ts";
import { nearestTag } from "../../src/tags/suggest.ts";
import { startWorkers } from "../../src/workers/workers.ts";
import { CreateWebhook, openReceiver, shortcuts } from "../events/support.ts";
import { serveApi } from "../support/api.ts";
import * as op from "../support/operations.ts";
import { Tag, Undo } from "../undo/support.ts";

/** Uses each part of the product once, on an empty installation, and leaves Ada and Bo in it. */
export async function tour(addresses, { imports = true } = {}) {
  const api = await serveApi(addresses);
  const faults = [];
  const log = createLog("error", { write: (line) => faults.push(line) });
  const workers = startWorkers({ db: api.db, log, webhookAllowHosts: ["127.0.0.1"] });
  try {
    await writeAndRead(api, imports);
    expect(isClean(await checkBitmaps(api.db))).toBe(true);
    await repairBitmaps(api.db);
    expect(await (await fetch(`${api.url}/metrics`)).text()).toMatch(/^tagsieve_bitmap_bytes \d/m);
    expect(faults).toEqual([]);
  } finally {
    await workers.stop();
    await api.close();
  }
}

async function writeAndRead(api, imports) {
  const { must, create, count, queue, ended, purge } = shortcuts(api);
  const mutate = (field) => must(`mutation { ${field} { userErrors { message } } }`);
  const receiver = await openReceiver();
  await must(CreateWebhook, { url: receiver.url, types: ["tag.merged"] });

  const attributes = { spent: "12,50", city: "Köln" };
  const ada = await create({
    email: "ada@example.com",
    firstName: "Adá",
    attributes,
    tags: ["vip"],
  });
  const gone = await create({ email: "gone@example.com", attributes, tags: ["vip", "old"] });
  await mutate(`declareAttribute(input: { name: "spent", type: NUMBER, decimalMark: "," })`);
  await mutate(`declareAttribute(input: { name: "city", type: TEXT })`);
  await mutate(`upsertCustomers(inputs: [{ email: "bo@example.com", attributes: { spent: 99 } },
    { email: "ADA@example.com", phone: "1", addTags: ["news"] }])`);
  await must(op.UpdateCustomer, { input: { id: ada.id, company: "Acme", tags: ["vip", "old"] } });
  if (imports) {
    const body = "email,last name,tags\nbo@example.com,Quill,old\ncy@example.com,Reed,old\n";
    const report = await fetch(`${api.url}/import`, { method: "POST", body });
    expect(await report.json()).toMatchObject({ created: 1, updated: 1 });
    const query = "SELECT 1 AS id, 'dee@example.com' AS email, 'old' AS tags";
    await syncCustomers({ db: api.db, actor: null }, syncOptions(inject("serverUrl"), { query }));
    for (const email of ["cy@example.com", "dee@example.com"]) {
      await purge((await api.call(op.FindCustomer, { email })).id);
    }
  }

  const selection = { everyone: true };
  const input = { selection, add: ["vip"], remove: ["old"], refresh: true };
  const { change } = await must(Tag, { input });
  expect(await must(Undo, { id: change.id })).toMatchObject({ removed: 1, refreshed: 2 });
  await must(Tag, { input: { selection: { ids: [ada.id] }, add: ["few"] } });
  const listed = { selection: { emails: ["ADA@example.com"] }, add: ["few"] };
  expect(await must(Tag, { input: listed })).toMatchObject({ matched: 1, added: 0 });
  await must(op.SaveSegment, { name: "best", filter: { expression: "vip and spent > 10" } });
  await mutate(`watchSegment(name: "best", watched: true)`);
  await purge(gone.id);
  await must(op.MergeTags, { names: ["few"], into: "vip" });
  await must(op.RenameTag, { name: "vip", to: "gold" });
  await must(op.DeleteTag, { name: "old" });
  const job = await queue({ selection, add: ["all"] });
  expect(await ended(job.id)).toMatchObject({ status: "DONE", result: { added: 2 } });
  await receiver.until(1);

  for (const test of [
    "in segment best",
    'search "ADA" and tagged gold > -1d',
    'city = "köln" and email contains "example" and created_at > -1d',
    'company = acme and not "Shoe size" = x',
    "spent between 50 and 100 and phone is not set",
  ]) {
    expect(await count(test), test).toBe(1);
  }
  const { customers, ...others } = await api.query(`{
    customers(filter: { all: ["all"] }, orderBy: { field: EMAIL, direction: ASC }) {
      nodes { email } checksum tagCounts { count } statistics(of: "spent") { sum }
      breakdown(by: "city") { missing } byCompany: breakdown(by: "company") { missing } }
    tags { totalCount nodes { customerCount } } attributes { nodes { name } } }`);
  expect({ ...customers, ...others }).toMatchObject({
    nodes: [{ email: "ada@example.com" }, { email: "bo@example.com" }],
    tagCounts: [{ count: 2 }, { count: 1 }],
    statistics: { sum: 111.5 },
    breakdown: { missing: 1 },
    byCompany: { missing: 1 },
    attributes: { nodes: [{}, {}] },
  });
  expect(await nearestTag(api.db.primary, "glod")).toBe("gold");
  const exported = await fetch(`${api.url}/export?expression=gold`);
  expect((await exported.text()).trim().split("\n")).toEqual([
    expect.stringContaining("spent"),
    expect.stringContaining("ada@example.com"),
  ]);
}
