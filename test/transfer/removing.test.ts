import { expect, test } from "vitest";
import { useTransfer } from "./support.ts";

const { api, post, load } = useTransfer();

const tagged = 'email,tags\na@x.io,"vip,news"\nb@x.io,news\nc@x.io,news';
const tagsOf = (customers) => customers.map(({ tags }) => tags);

test("untag takes a tag from the file's customers alone, once", async () => {
  await load(tagged);
  const file = "email\na@x.io\nb@x.io\nd@x.io";
  const counts = { created: 1, updated: 2, unchanged: 0, warnings: [] };
  expect(await post(file, "untag=NEWS&dry_run")).toMatchObject(counts);
  expect(await post(file, "untag=NEWS")).toMatchObject(counts);
  expect(await post(file, "untag=news")).toMatchObject({ updated: 0, unchanged: 3 });
  expect(tagsOf(await load(file))).toEqual([["vip"], [], ["news"], []]);
  const exported = await fetch(`${api.url}/export?expression=news&format=jsonl`);
  expect(await exported.json()).toMatchObject({ email: "c@x.io" });
});

test("a tag that nobody has is named, and not created", async () => {
  await load(tagged);
  expect((await post("email\na@x.io", "untag=nwes")).warnings).toEqual([
    expect.stringContaining('"nwes"'),
  ]);
  expect(await api.sql("SELECT FROM tags WHERE name = 'nwes'")).toEqual([]);
});

test("a row that adds and removes one tag is bad", async () => {
  expect(await post(tagged, "untag=VIP")).toMatchObject({
    status: 422,
    rejected: [{ line: 2, reason: 'The row both adds and removes the tag "VIP".' }],
  });
});

test("a column may list the tags to remove", async () => {
  await load(tagged);
  const file = 'email,tags,drop\na@x.io,golf,"VIP, news"\nb@x.io,,';
  expect(tagsOf(await load(file, "map=drop=remove_tags"))).toEqual([["golf"], ["news"], ["news"]]);
  expect(await post("email,tags,drop\nb@x.io,golf,Golf", "map=drop=remove_tags")).toMatchObject({
    rejected: [{ line: 2, reason: expect.stringContaining("both adds and removes") }],
  });
});
