import fc from "fast-check";
import { expect, test } from "vitest";
import { scanJson } from "../../src/transfer/files/json-scan.ts";
import { badLines, useTransfer } from "./support.ts";

const { api, empty, post, load, customers } = useTransfer();

const ada = {
  email: "ada@x.io",
  firstName: "Ada",
  tags: ["a]\\", 'b"{'],
  orders: [{ name: "Pen" }],
};
const ben = { email: "ben@x.io", attributes: { phone: "old" } };
const both = [ada, ben];
const pretty = (value) => JSON.stringify(value, null, 2);
const line = (value) => JSON.stringify(value);

test.each([
  ["an array on one line", line(both)],
  [
    "an array from Windows",
    Buffer.from(`\ufeff${pretty(both).replaceAll("\n", "\r\n")}`, "utf16le"),
  ],
  [
    "an array with a last comma, in a code fence",
    `\`\`\`json\n[\n${line(ada)},\n${line(ben)},\n]\n\`\`\``,
  ],
  ["a reply on one line", line({ _links: [{ rel: "self" }], members: both, total_items: 2 })],
  [
    "a reply with an item on each line",
    `{"data": [\n${line(ada)},\n${line(ben)}\n], "next": null}`,
  ],
  ["a list with a name of its own", pretty({ name: "Fair", lists: [{ name: "A" }], people: both })],
  ["GraphQL edges", pretty({ data: { customers: { edges: both.map((node) => ({ node })) } } })],
  ["pages end to end", `${line({ data: [ada], has_more: true })}\n${line({ data: [ben] })}`],
  ["arrays end to end", line([ada]) + line([ben])],
  ["objects end to end", `${pretty(ada)}\n${pretty(ben)}`],
])("%s gives what JSON Lines gives", async (_, file) => {
  expect(await post(file)).toMatchObject({ format: "json", created: 2, warnings: [] });
  expect(await customers()).toMatchObject([
    { email: "ada@x.io", firstName: "Ada", tags: ada.tags, attributes: { orders: ada.orders } },
    { email: "ben@x.io", phone: null, attributes: { phone: "old" } },
  ]);
  expect(await post(both.map(line).join("\n"))).toMatchObject({ format: "jsonl", unchanged: 2 });
});

test.each([
  [
    "Mailchimp",
    {
      members: [
        {
          email_address: "ada@x.io",
          status: "unsubscribed",
          merge_fields: { FNAME: "Ada", PHONE: "555 0101" },
          tags: [{ id: 7, name: "vip" }],
        },
      ],
    },
  ],
  [
    "Klaviyo",
    {
      data: [
        {
          type: "profile",
          attributes: {
            email: "ada@x.io",
            first_name: "Ada",
            phone_number: "555 0101",
            subscriptions: { email: { marketing: { consent: "UNSUBSCRIBED", suppression: [] } } },
          },
        },
      ],
    },
  ],
  [
    "Shopify",
    {
      customers: [
        {
          email: "ada@x.io",
          first_name: "Ada",
          phone: "555 0101",
          email_marketing_consent: { state: "not_subscribed", opt_in_level: "single_opt_in" },
        },
      ],
    },
  ],
  [
    "Brevo",
    {
      contacts: [
        {
          email: "ada@x.io",
          emailBlacklisted: true,
          attributes: { FIRSTNAME: "Ada", SMS: "555 0101" },
        },
      ],
    },
  ],
  [
    "Pipedrive",
    {
      success: true,
      data: [
        {
          name: "Ada Quill",
          email: [{ value: "old@x.io" }, { value: "ada@x.io", primary: true }],
          phone: [{ label: "work", value: "555 0101", primary: true }],
          marketing_status: "no_consent",
        },
      ],
    },
  ],
  [
    "Salesforce",
    {
      totalSize: 1,
      records: [
        {
          attributes: { type: "Contact" },
          FirstName: "Ada",
          Email: "ada@x.io",
          Phone: "555 0101",
          HasOptedOutOfEmail: true,
        },
      ],
    },
  ],
  [
    "HubSpot",
    {
      results: [
        {
          id: "1",
          properties: {
            email: "ada@x.io",
            firstname: "Ada",
            phone: "555 0101",
            hs_email_optout: "true",
          },
        },
      ],
    },
  ],
])("reads a reply of %s", async (_, reply) => {
  expect(await load(pretty(reply), "infer")).toMatchObject([
    {
      email: "ada@x.io",
      firstName: "Ada",
      phone: "555 0101",
      tags: expect.arrayContaining(["unsubscribed"]),
    },
  ]);
});

test("reads a reply of its own REST routes, and a list of bare addresses", async () => {
  const loaded = await load(line(both));
  const reply = await (await fetch(`${api.url}/api/customers`)).text();
  await empty();
  await load(reply);
  expect(await post(line(both))).toMatchObject({ unchanged: loaded.length });
  expect(await post('["ada@x.io", "cy@x.io"]')).toMatchObject({ unchanged: 1, created: 1 });
});

test("a customer's own list is not the list of customers", async () => {
  const friends = [{ email: "friend@x.io" }];
  expect(await post(line({ ...ada, friends }))).toMatchObject({
    format: "jsonl",
    rows: 1,
    warnings: [expect.stringMatching(/"friends".*--sheet/)],
  });
  await load(`${line({ name: "Cy", friends })}\n${line({ name: "Di" })}`);
  expect((await customers()).map((c) => c.firstName)).toEqual(["Ada", "Cy", "Di"]);
});

test("of several lists, sheet chooses", async () => {
  const file = pretty({ active: [ada], gone: [ben] });
  expect((await post(file)).detail).toMatch(/"active", "gone".*--sheet/);
  expect((await post(file, "sheet=x")).detail).toContain('no list "x"');
  expect(await load(file, "sheet=gone")).toMatchObject([{ email: "ben@x.io" }]);
});

test.each([{ has_more: true }, { links: { next: "/2" } }, { total_items: 3 }])(
  "one page of several is warned of, by %j",
  async (more) => {
    expect((await post(line({ data: both, ...more }))).warnings).toEqual([
      expect.stringContaining("one page"),
    ]);
  },
);

test("a bad item is a bad row, on its line or by its place in the line", async () => {
  const items = [
    line(ada),
    "7",
    '{"email": nope}',
    line({ name: "x".repeat(1_100_000) }),
    line(ben),
  ];
  const spread = await post(`[\n\n${items.join(",\n\n")}]`, "skip_invalid");
  expect([spread.created, badLines(spread)]).toEqual([2, [5, 7, 9]]);
  expect(badLines(await post(`[${items}]`))).toEqual([2, 3, 4]);
});

test("a broken first line of JSON Lines is one bad row", async () => {
  const report = await post(`{"email":"a@\n${line(ada)}\n{"tags":[\n${line(ben)}`, "skip_invalid");
  expect([report.created, badLines(report)]).toEqual([2, [1, 3]]);
});

test.each([
  [pretty(both).slice(0, -1), "cut short"],
  [line({ data: both }).slice(0, -9), "cut short"],
  [`[\n${line(ada)},\n{"email": "ben@x.io},\n${line(ben)}\n]`, "line 3: a quote"],
  [`${line(both)}]`, "closes nothing"],
  ['{"a":'.repeat(100_000), "too deeply"],
  ["[ ]", "no rows"],
  ['{"data": [], "errors": []}', "no rows"],
  ['[["email"], ["a@x.io"]]', "not a JSON object"],
])("refuses broken JSON, and imports none of it (%#)", async (file, words) => {
  expect((await post(file, "skip_invalid")).detail).toContain(words);
  expect(await customers()).toEqual([]);
});

test("the items are those that JSON.parse finds, wherever the chunks end", async () => {
  const items = fc.array(fc.jsonValue({ stringUnit: "binary" }), { maxLength: 5 });
  const property = fc.asyncProperty(
    items,
    fc.nat(2),
    fc.integer({ min: 1, max: 9 }),
    async (list, indent, step) => {
      const bytes = Buffer.from(
        JSON.stringify({ n: 1, a: { s: '["\\', list }, z: null }, null, indent),
      );
      async function* chunks() {
        for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
      }
      const found = [];
      for await (const batch of scanJson(chunks())) {
        for (const piece of batch)
          if (piece.kind === "item") found.push([piece.path, JSON.parse(piece.bytes)]);
      }
      expect(line(found)).toBe(line(list.map((item) => ["a.list", item])));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
