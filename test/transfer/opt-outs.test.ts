import { expect, test } from "vitest";
import { useTransfer } from "./support.ts";

const { post, load, customers } = useTransfer();

const cell = (text) => `"${text.replaceAll('"', '""')}"`;

// A header, and its cells that say nothing, that give "unsubscribed" and that give "bounced".
const columns = [
  ["UNSUB_TIME", [], ["2024-03-05 10:00:00"]],
  ["CLEAN_TIME", [], [], ["2024-03-05 10:00:00"]],
  ["Accepts Email Marketing", ["yes"], ["no"]],
  ["Accepts Marketing", ["TRUE"], ["FALSE"]],
  ["Email Marketing Consent", ["SUBSCRIBED"], ["UNSUBSCRIBED", "NEVER_SUBSCRIBED"]],
  [
    "Email Suppressions",
    ["[]"],
    ['[{"reason": "SPAM_COMPLAINT"}]'],
    ['[{"reason": "HARD_BOUNCE"}]'],
  ],
  ["EMAIL_BLACKLISTED", ["No"], ["Yes"]],
  ["_BLOCKLISTED", ["['sms']", "[]"], ["['email_marketing']", "['sms', 'email_marketing']"]],
  ["subscribed_to_emails", ["true"], ["false"]],
  ["email_disabled", ["false"], ["true"]],
  ["HasOptedOutOfEmail", ["0"], ["1"]],
  ["EmailBouncedDate", [], [], ["2024-03-05T10:00:00.000Z"]],
  ["Email Opt Out", ["false"], ["true"]],
  ["Unsubscribed Mode", [], ["Manual", "Unsubscribe link"]],
  ["Person - Marketing status", ["Subscribed"], ["Unsubscribed", "No consent"], ["Bounced"]],
  ["Unsubscribed from all email", ["false"], ["true"]],
  ["Status", ["active", "canceled", "pending"], ["unsubscribed", "complained"], ["cleaned"]],
  ["Do Not Email", ["n/a"], ["x"]],
  ["OK to email?", ["Y"], ["N"]],
  ["Newsletter", ["ja"], ["nein"]],
  ["Désabonné", ["non"], ["oui"]],
  ["Accepts SMS Marketing", ["yes", "no"]],
  ["SMS Marketing Consent", ["SUBSCRIBED", "UNSUBSCRIBED"]],
  ["SMS_BLACKLISTED", ["Yes", "No"]],
  ["HasOptedOutOfFax", ["1"]],
  ["DoNotCall", ["true"]],
  ["DOUBLE_OPT-IN", ["No"]],
  ["active_subscription", ["false"]],
  ["Delinquent", ["true", "false"]],
  ["Unsubscribe URL", ["https://example.com/u/1"]],
];

test("each vendor's column tags just those whom it should", async () => {
  const cases = columns.flatMap(([header, silent, unsubscribed = [], bounced = []]) => [
    ...["", ...silent].map((text) => ({ header, text, tags: [] })),
    ...unsubscribed.map((text) => ({ header, text, tags: ["unsubscribed"] })),
    ...bounced.map((text) => ({ header, text, tags: ["bounced"] })),
  ]);
  const headers = columns.map(([header]) => header);
  const rows = cases.map(({ header, text }, n) => [
    `u${n}@x.io`,
    ...headers.map((h) => cell(h === header ? text : "")),
  ]);
  const file = [["Email", ...headers], ...rows].join("\n");
  const loaded = await load(file, "infer");
  expect(loaded.map(({ tags }, n) => ({ ...cases[n], tags }))).toEqual(cases);
});

test("without infer a warning names the column, and no later import takes the tag off", async () => {
  const file = (answer) => `Email,Email Opt Out\na@x.io,${answer}`;
  expect((await post(file("yes"))).warnings).toEqual([
    expect.stringMatching(/"Email Opt Out".*--infer/),
  ]);
  expect(await customers()).toMatchObject([{ tags: [], attributes: { "Email Opt Out": "yes" } }]);
  expect((await post(file("yes"), "infer")).columns[1]).toEqual({
    name: "Email Opt Out",
    field: "attribute",
    type: "BOOLEAN",
    declares: true,
    optOut: "unsubscribed",
    gives: ["unsubscribed"],
    detail: 'gives the tag "unsubscribed" in 1 row, declared BOOLEAN',
  });
  expect(await load(file("no"), "infer")).toMatchObject([{ tags: ["unsubscribed"] }]);
});

test("one of several rows about a customer is enough", async () => {
  const file = "Email,Subscribed\na@x.io,no\na@x.io,yes";
  expect(await load(file, "infer")).toMatchObject([{ tags: ["unsubscribed"] }]);
});

test("map says what a column tells, or that it tells nothing", async () => {
  const file = "Email,Newsletter,Ruhe,State\na@x.io,no,,\nb@x.io,yes,x,\nc@x.io,,,cancelled";
  const query = "infer&map=Newsletter=attribute&map=Ruhe=unsubscribed&map=State=email_status";
  expect((await load(file, query)).map(({ tags }) => tags)).toEqual([
    [],
    ["unsubscribed"],
    ["unsubscribed"],
  ]);
});
