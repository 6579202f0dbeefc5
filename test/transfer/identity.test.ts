import { expect, test } from "vitest";
import { manyRows, useTransfer } from "./support.ts";

const { post, load, customers } = useTransfer();

test("a placeholder is no external id", async () => {
  const ids = ["NULL", "null", "\\N", "N/A", "#N/A", "#REF!", "NaN", "(none)", "-"];
  const rows = manyRows(2 * ids.length, (n) => `${ids[n % ids.length]},u${n}@x.io`);
  const loaded = await load(`external_id,email\n${rows}#12,z@x.io`);
  expect(loaded.map((c) => c.externalId)).toEqual([...Array(2 * ids.length).fill(null), "#12"]);
});

test("one external id with several e-mails is warned of", async () => {
  expect(await post("external_id,email\n0,a@x.io\n1,c@x.io\n0,b@x.io\n1,C@x.io")).toMatchObject({
    created: 2,
    warnings: [expect.stringContaining(': "0" on lines 2, 4. ')],
  });
});

test("keyless rows that overwrite each other are warned of, within bounds", async () => {
  const report = await post(`Company,Town\n${manyRows(120, (n) => `C${n % 12},T${n}`)}`);
  expect(report).toMatchObject({
    created: 12,
    warnings: [expect.stringMatching(/: "Town" on lines 2, 14, 26, 38, 50, …; .*and 2 more\./)],
  });
  expect((await post("Company,Town\nAcme,Ulm\nACME,Ulm\nAcme,")).warnings).toEqual([]);
});

test.each([
  "Company,Contact,Phone\nAcme,Ada Quill,555\nAcme,Bo Li,555",
  "Kunde;Firma;Ort\nAda Quill;Acme;Ulm\nBo Li;Acme;Ulm",
  "Customer,Contact Person\nAcme,Ada Quill\nAcme,Bo Li",
  "Client,Surname\nAcme Two,Quill\nAcme Two,Li",
])("finds the names in %j", async (file) => {
  expect(await post(file)).toMatchObject({ created: 2, warnings: [] });
  expect((await customers()).map((c) => c.lastName)).toEqual(["Quill", "Li"]);
});

test.each(["K-1001", "yes", "Phone", "b@x.io"])("a Contact of %s is no name", async (Contact) => {
  expect(await load(`Email,Contact\na@x.io,${Contact}`)).toMatchObject([
    { firstName: null, attributes: { Contact } },
  ]);
});

test.each([
  ["Email 2", ""],
  ["Email 2", "other@x.io"],
  ["Email", ""],
  ["Mail", "yes"],
])("a column %s of %j does not hide the addresses", async (header, cell) => {
  const file = `Name,${header},Primary Contact Email Address\nAda,${cell},a@x.io\nBo,,b@x.io`;
  expect((await load(file)).map((c) => c.email)).toEqual(["a@x.io", "b@x.io"]);
});

test("a header of unknown words is warned of", async () => {
  expect((await post("Cy,Young,none\nAda,Quill,ada@x.io")).warnings).toEqual([
    expect.stringContaining("Line 1 was taken as the header"),
  ]);
});

test("a pasted line of addresses is not one customer", async () => {
  for (const line of ["a@x.io, b@x.io, c@x.io", "A <a@x.io>; B <b@x.io>; c@x.io;"]) {
    expect((await post(line)).detail).toContain("list of 3 e-mail addresses");
  }
  expect(await load("a@x.io,b@x.io", { map: "Column 2=email" })).toMatchObject([
    { email: "b@x.io" },
  ]);
});
