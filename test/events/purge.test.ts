import { expect, test } from "vitest";
import * as op from "../support/operations.ts";
import { CreateWebhook, dump, eventually, openApi, openReceiver } from "./support.ts";

const ada = {
  email: "ada@zephyr.example",
  firstName: "Adélaïde",
  lastName: "Quillfeather",
  company: "Acme",
  phone: "5550123",
  attributes: { passport: "X99887", plan: "pro" },
};
const bob = { email: "bob@example.com", company: "Acme", attributes: { plan: "pro" } };
const traces = /zephyr|ad[ée]la|quillfeather|5550123|X99887/i;

test("nothing of a purged customer is left in any table", async () => {
  const api = await openApi();
  const [{ id }, other] = [await api.create(ada), await api.create(bob)];
  const selections = [
    { where: { email: [" ADA@zephyr.example", bob.email] } },
    { where: { firstName: ["adélaïde"], company: ["Acme"] } },
    { where: { attributes: ada.attributes } },
    { search: "adelaide quillfeather" },
    { search: "5550123" },
    { ids: [id, other.id] },
  ];
  for (const [n, selection] of selections.entries()) {
    await api.tag(selection, [`now ${n}`]);
    await api.queue({ selection, add: [`later ${n}`] });
  }
  await api.must(op.UpdateCustomer, { input: { id, email: "new@zephyr.example", lastName: "B" } });
  const before = await api.events();
  expect(await dump(api)).toMatch(traces);

  await api.purge(id);
  expect(await dump(api)).not.toMatch(traces);
  const after = await api.events();
  expect(after.edges.slice(0, -2)).toEqual(before.edges);
  const erased = { customer: { id }, erased: true };
  expect(after.nodes.map(({ data }) => data.selection ?? data)).toEqual([
    erased,
    before.nodes[1].data,
    { where: { email: [bob.email] } },
    { where: { firstName: [], company: ["Acme"] } },
    { where: { attributes: { plan: "pro" } } },
    {},
    {},
    { ids: [other.id] },
    erased,
    erased,
    { customer: { id } },
  ]);
});

test("former values go too, though no event ever held them", async () => {
  const api = await openApi();
  await api.create(bob);
  await api.sql("INSERT INTO customers (email, external_id) VALUES ($1, 'e1')", [ada.email]);
  const selection = { where: { email: [ada.email, bob.email] } };
  await api.tag(selection, ["a"]);
  await api.queue({ selection, add: ["b"] });
  await api.sql("UPDATE customers SET email = NULL WHERE external_id = 'e1'");
  await api.purge((await api.call(op.FindCustomer, { externalId: "e1" })).id);
  expect(await dump(api)).not.toMatch(traces);
});

test("a search for their address goes even if it finds someone else", async () => {
  const api = await openApi();
  const { id } = await api.create({ email: "ada@example.com" });
  await api.create({ email: "nada@example.com" });
  await api.tag({ search: "ada@example.com" }, ["a"]);
  await api.purge(id);
  expect(await dump(api)).not.toMatch(/\bada@/);
});

test("a waiting job keeps its meaning for others, and never grows to take in more", async () => {
  const api = await openApi();
  const { id } = await api.create(ada);
  await api.create(bob);
  const queue = (selection, tag) => api.queue({ selection, add: [tag] });
  const jobs = [
    await queue({ where: { email: [ada.email, bob.email, "soon@example.com"] } }, "listed"),
    await queue({ where: { company: ["Acme"] } }, "colleagues"),
    await queue({ ids: [id] }, "by id"),
    await queue({ where: { email: [ada.email] }, everyone: true }, "only her"),
    await queue({ where: { company: ["Acme"] }, search: "Quillfeather" }, "searched"),
  ];
  await api.purge(id);
  await api.create({ email: "soon@example.com" });
  api.work();
  const ended = await Promise.all(jobs.map((job) => api.ended(job.id)));
  expect(ended.map((job) => job.result?.matched ?? job.status)).toEqual([
    2,
    1,
    0,
    "FAILED",
    "FAILED",
  ]);
  expect(ended[3].error).toMatch(/purge/);
});

test("a waiting delivery goes out erased", async () => {
  const api = await openApi();
  let status = 500;
  const receiver = await openReceiver((response) => response.writeHead(status).end());
  await api.must(CreateWebhook, { url: receiver.url, types: ["customer.created"] });
  const { id } = await api.create(ada);
  const workers = api.work();
  await eventually(async () => (await api.webhooks())[0].lastError).toMatch(/500/);
  await workers.stop();

  await api.purge(id);
  status = 200;
  await api.sql("UPDATE webhook_deliveries SET due_at = now()");
  api.work();
  await eventually(() => receiver.received.at(-1).json.data).toEqual({
    customer: { id },
    erased: true,
  });
});
