import { Command } from "commander";
import { customerRecord } from "../customers/customer.ts";
import { readTaggings } from "../customers/taggings.ts";
import type { Reader } from "../db/database.ts";
import { searchCustomers } from "../search/search.ts";
import { nearestTag } from "../tags/suggest.ts";
import { quote } from "../text.ts";
import { counted } from "./counted.ts";
import { withDatabase } from "./database.ts";
import { formatTable, printable } from "./table.ts";

export const searchCommand = () =>
  new Command("search")
    .description("count the customers that match, and show the first page")
    .argument(
      "<expression...>",
      `a filter, such as 'vip and spent > 500 and not tagged mailed > -30d'`,
    )
    .option(
      "--json",
      "print { totalCount, unknownTags, suggestions, unknownFields, warnings, customers }",
    )
    .action((words: string[], { json }: { json?: boolean }, command: Command) =>
      withDatabase(command, async (db) => {
        const answer = await search(db.primary, words.join(" "));
        for (const name of answer.unknownTags) {
          const nearest = answer.suggestions[name];
          const hint = nearest ? ` Did you mean ${quote(nearest)}?` : "";
          console.error(printable(`There is no tag ${quote(name)}, so nobody has it.${hint}`));
        }
        for (const warning of answer.warnings) console.error(printable(warning));
        console.log(json ? JSON.stringify(answer) : describe(answer));
      }),
    );

async function search(db: Reader, expression: string) {
  const found = await searchCustomers(db, { filter: { expression } });
  const [edges, totalCount, unknownTags, unknownFields, warnings] = await Promise.all([
    found.edges(),
    found.totalCount(),
    found.unknownTags(),
    found.unknownFields(),
    found.warnings(),
  ]);
  const taggings = await readTaggings(
    db,
    edges.map(({ node }) => node.id),
  );
  const nearest: [string, string | null][] = [];
  for (const name of unknownTags) nearest.push([name, await nearestTag(db, name)]);
  return {
    totalCount,
    unknownTags,
    suggestions: Object.fromEntries(nearest),
    unknownFields,
    warnings,
    customers: edges.map(({ node }, at) =>
      customerRecord({ ...node, taggings: taggings[at] ?? [] }),
    ),
  };
}

function describe({ totalCount, customers }: Awaited<ReturnType<typeof search>>): string {
  const count = counted(totalCount, "customer");
  if (totalCount === 0) return count;
  const shown =
    totalCount > customers.length ? `, of which the ${customers.length} last changed:` : "";
  const rows = customers.map(({ firstName, lastName, email, company, tags }) => [
    [firstName, lastName].filter(Boolean).join(" "),
    email ?? "",
    company ?? "",
    tags.join(", "),
  ]);
  return `${count}${shown}\n\n${formatTable([["NAME", "E-MAIL", "COMPANY", "TAGS"], ...rows])}`;
}
