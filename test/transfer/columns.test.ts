import { describe, expect, test } from "vitest";
import { badLines, manyRows, useTransfer } from "./support.ts";

const { post, load, customers } = useTransfer();

const column = (header, cells) =>
  `email,${header}\n${cells.map((cell, n) => `u${n}@x.io,"${cell.replaceAll('"', '""')}"`).join("\n")}`;

describe("headers", () => {
  test("blank, repeated and odd ones lose nothing", async () => {
    const [{ attributes }] = await load(
      'email,,zip,zip,__proto__,email\na@x.io,x,01,="02",p,b@x.io',
    );
    expect(Object.entries(attributes).sort()).toEqual([
      ["Column 2", "x"],
      ["__proto__", "p"],
      ["email (2)", "b@x.io"],
      ["zip (2)", "02"],
      ["zip", "01"],
    ]);
  });

  test("a second column for a field stands in where the first is blank", async () => {
    expect(await load("Mobile,Phone,Name\n1,2,A\n3,,B")).toMatchObject([
      { phone: "2", attributes: { Mobile: "1" } },
      { phone: "3" },
    ]);
  });

  test("a list of addresses needs none", async () => {
    const report = await post(
      'typo@\na@x.io\n"Quill, Ada" <ada@x.io>\nBen Reed <ben@x.io>',
      "skip_invalid",
    );
    expect([report.created, badLines(report)]).toEqual([3, [1]]);
    expect(await customers()).toMatchObject([
      { email: "a@x.io" },
      { email: "ada@x.io", firstName: "Ada", lastName: "Quill" },
      { email: "ben@x.io", firstName: "Ben" },
    ]);
  });

  test("without one, columns are named by number", async () => {
    expect(
      await load("Ada;a@x.io;Mobile\nBen;b@x.io;Work", { map: "Column 1=first_name" }),
    ).toMatchObject([
      { firstName: "Ada", email: "a@x.io", attributes: { "Column 3": "Mobile" } },
      { firstName: "Ben", email: "b@x.io" },
    ]);
  });

  test("a file with neither header nor addresses is read once a column is mapped", async () => {
    const loaded = await load("Ada Quill;555\nBen Reed;556", { map: "Column 1=name" });
    expect(loaded.map(({ lastName }) => lastName)).toEqual(["Quill", "Reed"]);
  });

  test("in an unknown language, the addresses are found by their look", async () => {
    expect(await load("Nimi,Sähköposti\nAda,a@x.io")).toMatchObject([
      { email: "a@x.io", attributes: { Nimi: "Ada" } },
    ]);
  });

  test("a salesperson's address does not merge their customers", async () => {
    const report = await post("Name,Owner email\nAda,sue@x.io\nBen,sue@x.io");
    expect(report).toMatchObject({ created: 2, warnings: [expect.stringContaining("--map")] });
  });

  test("map overrides, and the report shows it", async () => {
    const file = "Email,Work=Mail,Customer ID,Secret,Interests\na@x.io,w@x.io,7,s,golf";
    const maps = ["Work=Mail=email", "customer id=externalId", "Secret=ignore", "Interests=tags"];
    const { columns } = await post(
      file,
      maps.map((map) => ["map", map]),
    );
    expect(columns.map(({ field }) => field)).toEqual([
      "attribute",
      "email",
      "external_id",
      "ignore",
      "tags",
    ]);
    const [loaded] = await customers();
    expect(loaded).toMatchObject({ email: "w@x.io", externalId: "7", tags: ["golf"] });
    expect(loaded.attributes).toEqual({ Email: "a@x.io" });
    expect((await post(file, { map: "Nope=email" })).detail).toMatch(/"Nope".*"Secret"/);
  });
});

test("a lone name is split", async () => {
  const names = {
    "Ada Quill": ["Ada", "Quill"],
    "Mary Ann Smith": ["Mary Ann", "Smith"],
    "Ana de la Cruz": ["Ana", "de la Cruz"],
    "Reed, Ben": ["Ben", "Reed"],
    "Tom Bell, Jr.": ["Tom", "Bell, Jr."],
    "Acme, Inc.": ["Acme, Inc.", null],
    "Bell GmbH": ["Bell GmbH", null],
    "Reed, B.V.": ["B.V.", "Reed"],
    Cher: ["Cher", null],
  };
  const loaded = await load(column("Full Name", Object.keys(names)));
  expect(loaded.map((c) => [c.firstName, c.lastName])).toEqual(Object.values(names));
});

describe("tags", () => {
  const tagsOf = async (cells, query?) =>
    (await load(column("tags", cells), query)).map((c) => c.tags);

  test("one separator serves the whole column, however late it shows", async () => {
    const filler = manyRows(200, (n) => `u${n}@x.io,"Fair, 2024",${"x".repeat(1000)}`);
    const loaded = await load(`email,tags,note\n${filler}z@x.io,a|b`);
    expect([loaded[0].tags, loaded.at(-1).tags]).toEqual([["Fair, 2024"], ["a", "b"]]);
  });

  test("quotes, JSON lists, blanks and repeats", async () => {
    expect(await tagsOf(['"a, b", 12" vinyl', '["c;d", "e"]', " f ,, F ,f"])).toEqual([
      ['12" vinyl', "a, b"],
      ["c;d", "e"],
      ["f"],
    ]);
  });

  test("PostgreSQL and Python lists", async () => {
    const cells = ['{vip,"a, \\"b\\"",NULL}', "{}", "\\N", `['uk', "it's", 'x|\\xe9']`, "[]"];
    expect(await tagsOf(cells)).toEqual([['a, "b"', "vip"], [], [], ["it's", "uk", "x|é"], []]);
  });

  test("brackets are text in a column that is not all lists", async () => {
    const cells = ["{draft}", "vip"];
    expect((await post(column("tags", cells))).warnings).toEqual([expect.stringMatching(/list/)]);
    expect(await tagsOf(cells)).toEqual([["{draft}"], ["vip"]]);
  });

  test("an unclear separator is asked for", async () => {
    const cells = ["a,b", "a,c", "a,d", "b,c", "b,d", "c,d", "x|y"];
    expect((await post(column("tags", cells))).detail).toContain("--tag-separator");
    expect((await tagsOf(cells, { tag_separator: "," })).slice(5)).toEqual([["c", "d"], ["x|y"]]);
  });

  test("a column may have no separator, and tag adds to every row", async () => {
    expect(await tagsOf(["a,b", ""], "tag_separator=none&tag=x,y&tag=z")).toEqual([
      ["a,b", "x,y", "z"],
      ["x,y", "z"],
    ]);
  });
});

describe("dates", () => {
  const datesOf = async (cells, query?) =>
    (await load(column("created at", cells), query)).map((c) => c.createdAt);

  test("ordinary spellings", async () => {
    const midnight = [
      ...["2024-03-25", "2024/3/25", "20240325", "25/03/2024", "25.3.24", "25-Mar-24", "45376"],
      ...["March 25th, 2024", "Monday, 25 March 2024", "25. März 2024", "lundi 25 mars 2024"],
      ...["25 de marzo de 2024", "1711324800", "1711324800000", "25/03/2024 12:00 AM"],
    ];
    const afternoon = [
      ...["2024-03-25 14:30", "2024-03-25T14:30:00.000Z", "2024-03-25T20:00:00+05:30"],
      ...["2024-03-25 09:30:00-05", "2024-03-25 14:30:00 UTC", "20240325T143000Z"],
      ...["Mar 25, 2024 at 2:30 p.m.", "Mon, 25 Mar 2024 10:30:00 EDT", "25.03.2024, 14:30 Uhr"],
      ...["Mon Mar 25 2024 15:30:00 GMT+0100 (Central European Time)", "25 mars 2024 à 14h30"],
      ...["Mon Mar 25 14:30:00 UTC 2024", "45376.6041666667"],
    ];
    expect(await datesOf([...midnight, ...afternoon])).toEqual([
      ...midnight.map(() => "2024-03-25T00:00:00.000Z"),
      ...afternoon.map(() => "2024-03-25T14:30:00.000Z"),
    ]);
  });

  test("what is no date is a bad row", async () => {
    const cells = ["2023-02-29", "2024-02-30T00:00:00Z", "13/13/2024", "2024", "March 2024", "12"];
    cells.push("2024-03-25 25:00", "2024-03-25 10:00 IST", "25 ju 2024", "0000-01-01");
    expect(badLines(await post(column("created", cells)))).toEqual(cells.map((_, n) => n + 2));
  });

  test.each([
    [["01/02/2024", "31/01/2024"], "2024-02-01"],
    [["01/02/2024", "1/31/2024"], "2024-01-02"],
    [["01.02.2024"], "2024-02-01"],
    [["02/02/2024"], "2024-02-02"],
  ])("the whole column settles the order: %j", async (cells, first) => {
    expect((await datesOf(cells))[0]).toBe(`${first}T00:00:00.000Z`);
  });

  test("two digits at each end of a dashed date do not say which is the year", async () => {
    const cells = ["24-03-15", "24-04-02"];
    expect((await post(column("created", cells))).detail).toMatch(/year.*line 2.*--date-order/);
    expect((await datesOf(cells, "date_order=dmy"))[0]).toMatch(/^2015-03-24/);
    expect((await datesOf(["03-04-24", "03-25-24"]))[0]).toMatch(/^2024-03-04/);
  });

  test("an order that the column cannot settle is asked for", async () => {
    for (const cells of [["01/02/2024"], ["31/01/2024", "01/31/2024"]]) {
      const { detail } = await post(column("created", cells), "skip_invalid");
      expect(detail).toMatch(/"created".*line 2.*--date-order/);
    }
    expect(await datesOf(["01/02/2024"], "date_order=mdy")).toEqual(["2024-01-02T00:00:00.000Z"]);
  });
});
