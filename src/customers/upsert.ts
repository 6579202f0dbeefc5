import type { Writer } from "../db/database.ts";
import type { Queryable } from "../db/sql.ts";
import { Refusal } from "../errors.ts";
import { lazy } from "../lazy.ts";
import { limits } from "../limits.ts";
import { mapOrRefuse, orRefusal } from "../refusals.ts";
import type { TaggedCustomer } from "./customer.ts";
import { type Draft, draftOf, settleTerms, withEdit } from "./draft.ts";
import { type CustomerInput, type Edit, readEdit } from "./input.ts";
import { type Claim, matchClaims, type Person } from "./match.ts";
import { findOwners, lockOwners } from "./owners.ts";
import { type Written, writeCustomers } from "./write.ts";
import { asTaken } from "./write-rows.ts";

export type UpsertInput = CustomerInput & Pick<Edit, "createdAt">;

/** The counts are of customers, so inputs about the same one count once. */
export interface Upserted extends Record<Written["outcome"], number> {
  /** In the order of the inputs. */
  customers: TaggedCustomer[];
}

/** Each further one means that another kind of writer has just given someone one of the keys. */
const attempts = 100;

/** Creates or changes them all, or refuses with every bad input and changes nothing. */
export async function upsertCustomers(
  { db, actor }: Writer,
  inputs: readonly UpsertInput[],
): Promise<Upserted> {
  checkUpsertSize(inputs);
  const edits = inputs.map((input) => orRefusal(() => readUpsert(input)));
  for (let attempt = 1; attempt <= attempts; attempt++) {
    try {
      return await db.write((tx) => upsert(tx, actor, edits));
    } catch (error) {
      if (!asTaken(error)) throw error;
    }
  }
  throw new Refusal("UNAVAILABLE", "Others keep changing who has these keys. Try again shortly.");
}

export function checkUpsertSize(inputs: readonly unknown[]): void {
  if (inputs.length <= limits.upsertInputs) return;
  throw new Refusal("LIMIT_EXCEEDED", "One upsert takes at most 1,000 inputs.", ["inputs"]);
}

function readUpsert(input: UpsertInput): Edit {
  const edit = readEdit(input);
  if (edit.text.email || edit.text.externalId) return { ...edit, createdAt: input.createdAt };
  throw new Refusal("INVALID", "An upsert needs an `externalId` or an `email` to match by.");
}

async function upsert(
  tx: Queryable,
  actor: string | null,
  all: readonly (Edit | Refusal)[],
): Promise<Upserted> {
  // The good inputs go on, since they may have faults that only the database can show.
  const edits = all.filter((edit): edit is Edit => !(edit instanceof Refusal));
  const find = lazy(async () =>
    (await findOwners(tx, edits)).map((keys, index) => ({ ...keys, edit: edits[index] as Edit })),
  );
  const terms = await settleTerms(tx, edits, async () =>
    (await find()).flatMap(({ edit, ownerIds }) => (edit.replacesTags ? ownerIds : [])),
  );
  const claims = await find();
  const owners = await lockOwners(tx, [...new Set(claims.flatMap(({ ownerIds }) => ownerIds))]);
  const matches = matchClaims(claims, owners);

  const drafts = new Map<Person, Draft>();
  const spellings = new Map(owners.map(({ emailKey, email }) => [emailKey, email]));
  let next = 0;
  const people = mapOrRefuse(all, ["inputs"], (edit) => {
    if (edit instanceof Refusal) throw edit;
    const { emailKey } = claims[next] as Claim;
    const person = matches[next++] as Person | Refusal;
    if (person instanceof Refusal) throw person;
    // As in an import, an address keeps its first spelling.
    const email = emailKey === null ? null : (spellings.get(emailKey) ?? edit.text.email);
    if (email) spellings.set(emailKey, email);
    const spelt = email ? { ...edit, text: { ...edit.text, email } } : edit;
    drafts.set(person, withEdit(drafts.get(person) ?? draftOf(person.owner), spelt, terms));
    return person;
  });

  const written = await writeCustomers(tx, actor, [...drafts.values()]);
  const customerOf = new Map([...drafts.keys()].map((person, n) => [person, written[n]?.customer]));
  const customers = people.map((person) => customerOf.get(person) as TaggedCustomer);
  const upserted = { customers, created: 0, updated: 0, unchanged: 0 };
  for (const { outcome } of written) upserted[outcome]++;
  return upserted;
}
