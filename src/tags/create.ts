import type { Writer } from "../db/database.ts";
import { lockTagNames } from "../db/locks.ts";
import type { Tag } from "../db/tag-row.ts";
import { Refusal } from "../errors.ts";
import { quote, validName } from "../text.ts";

export async function createTag({ db }: Writer, name: string): Promise<Tag> {
  const spelling = validName(name, ["name"]);
  const [tag] = await db.write(async (tx) => {
    await lockTagNames(tx, [spelling], "shared");
    return tx.$queryRaw<Tag[]>`/* create tag */
      INSERT INTO tags (name) VALUES (${spelling}) ON CONFLICT (key) DO NOTHING RETURNING id, name`;
  });
  if (!tag) throw new Refusal("TAKEN", `There is already a tag ${quote(spelling)}.`, ["name"]);
  return tag;
}
