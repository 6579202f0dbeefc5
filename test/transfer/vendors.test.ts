import { expect, test } from "vitest";
import { fixture, useTransfer } from "./support.ts";

const { post, load, customers } = useTransfer();

test.each(Object.entries(JSON.parse(fixture("expected.json"))))(
  "%s gives the expected customers, once",
  async (name, expected) => {
    const loaded = await load(fixture(name));
    expect(loaded).toMatchObject(expected.map((c) => ({ ...c, tags: c.tags.toSorted() })));
    expect(await post(fixture(name))).toMatchObject({
      created: 0,
      updated: 0,
      unchanged: loaded.length,
    });
    expect(await customers()).toEqual(loaded);
  },
);

test.each([
  [
    "Outlook in English",
    "Title,First Name,Last Name,Company,Business Phone,Mobile Phone,E-mail Address,E-mail Type,E-mail Display Name,Categories\nDr,Ada,Quill,Acme,555-1,,ada@example.com,SMTP,Ada (ada@example.com),Red;Key accounts",
    { phone: "555-1", company: "Acme", tags: ["Key accounts", "Red"], attributes: { Title: "Dr" } },
  ],
  [
    "Outlook in French",
    '"Titre","Prénom","Nom","Société ","Titre","Téléphone (bureau)","Tél. mobile","Adresse de messagerie","Catégories"\n"Mme","Ada","Quill","Acme","Chef","01","06","ada@example.com","Client;Nord"',
    {
      phone: "06",
      company: "Acme",
      tags: ["Client", "Nord"],
      attributes: { Titre: "Mme", "Titre (2)": "Chef", "Téléphone (bureau)": "01" },
    },
  ],
  [
    "Outlook in Spanish",
    "Nombre,Segundo nombre,Apellidos,Organización,Teléfono del trabajo,Dirección de correo electrónico,Categorías\nAda,M,Quill,Acme,91,ada@example.com,Sur",
    { phone: "91", company: "Acme", tags: ["Sur"], attributes: { "Segundo nombre": "M" } },
  ],
  ["a German list", "Name;Vorname;E-Mail\nQuill;Ada;ada@example.com", {}],
  [
    "the older Google Contacts",
    'Name,Given Name,Family Name,Group Membership,E-mail 1 - Value,Organization 1 - Name\nDr Ada Quill,Ada,Quill,"Fair, 2024 ::: * My Contacts",ada@example.com ::: aq@example.com,Acme',
    {
      company: "Acme",
      tags: ["Fair, 2024"],
      attributes: {
        Name: "Dr Ada Quill",
        "E-mail 1 - Value": "ada@example.com ::: aq@example.com",
      },
    },
  ],
  [
    "the older Shopify, whose tags may hold a bar",
    'First Name,Last Name,Email,Company,Zip,Accepts Marketing,Tags\nAda,Quill,ada@example.com,Acme,\'02134,yes,"size|L, retail"',
    { tags: ["retail", "size|L"], attributes: { Zip: "02134" } },
  ],
  [
    "listmonk's own export",
    'uuid,email,name,attributes,status,created_at\nu-1,ada@example.com,Ada Quill,"{""n"":[1]}",enabled,2024-03-05 10:00:00.123456 +0530 IST',
    {
      externalId: null,
      attributes: { n: [1], uuid: "u-1" },
      createdAt: "2024-03-05T04:30:00.123Z",
    },
  ],
  [
    "Mautic",
    'id,firstname,lastname,email,date_added,tags\n7,Ada,Quill,ada@example.com,2024-03-05 10:00:00,"Fair, 2024|vip"',
    { externalId: null, attributes: { id: "7" }, tags: ["Fair, 2024", "vip"] },
  ],
  [
    "JSON Lines",
    '{"email":"ada@example.com","first_name":"Ada","lastName":"Quill","externalId":12345678901234567891,"tags":["a,b",{"name":"c"}],"score":2,"phone":null}',
    { externalId: "12345678901234567891", tags: ["a,b", "c"], attributes: { score: 2 } },
  ],
])("reads %s", async (_, file, rest) => {
  expect(await load(file)).toMatchObject([
    { email: "ada@example.com", firstName: "Ada", lastName: "Quill", ...rest },
  ]);
});

test("Outlook's path for a colleague is kept, but not as an e-mail", async () => {
  expect(await load("First Name,E-mail Address\nAda,/o=Acme/cn=Recipients/cn=ada")).toMatchObject([
    { email: null, attributes: { "E-mail Address": "/o=Acme/cn=Recipients/cn=ada" } },
  ]);
});

test("Mailchimp's bare name is one tag, whatever it holds", async () => {
  const loaded = await load('Email Address,TAGS\na@x.io,"""A"",""B;C"""\nb@x.io,"Fair, 2024"');
  expect(loaded.map(({ tags }) => tags)).toEqual([["A", "B;C"], ["Fair, 2024"]]);
});
