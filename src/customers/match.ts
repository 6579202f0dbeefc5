import { Refusal } from "../errors.ts";
import { quote } from "../text.ts";
import type { Edit } from "./input.ts";
import type { Keys, Owner } from "./owners.ts";

/** A customer, or one to be created, whom some inputs are about. */
export interface Person {
  owner: Owner | null;
  externalId: string | null;
  /** The keys of the addresses that inputs give beside its external id. */
  givenEmails: Set<string>;
}

export type Claim = Keys & { edit: Edit };

/**
 * Who each claim is about, or why it cannot be anyone, by the rules of an import. Those with both
 * keys are settled first, so that the order of the inputs does not decide who is who.
 */
export function matchClaims(claims: readonly Claim[], owners: readonly Owner[]) {
  const byEmail = new Map<string | null, Person>();
  const byExternalId = new Map<string | null, Person>();
  const personOf = (owner: Owner | null): Person => ({
    owner,
    externalId: owner?.externalId ?? null,
    givenEmails: new Set(),
  });
  function file(person: Person, { emailKey, externalKey }: Keys): Person {
    if (emailKey !== null) byEmail.set(emailKey, person);
    if (externalKey !== null) byExternalId.set(externalKey, person);
    return person;
  }
  for (const owner of owners) file(personOf(owner), owner);

  function match(claim: Claim): Person | Refusal {
    const { emailKey, externalKey } = claim;
    const [ofEmail, ofId] = [byEmail.get(emailKey), byExternalId.get(externalKey)];
    const [email, externalId] = [claim.edit.text.email ?? "", claim.edit.text.externalId ?? ""];
    if (externalKey !== null && ofEmail && ofEmail !== ofId) {
      if (ofEmail.externalId !== null) {
        return taken(
          `The e-mail ${quote(email)} goes with the external id ${quote(ofEmail.externalId)}, not ${quote(externalId)}.`,
        );
      }
      if (ofId) {
        return taken(
          `The external id ${quote(externalId)} is one customer's, and the e-mail ${quote(email)} another's.`,
        );
      }
    }
    const person = ofId ?? ofEmail ?? personOf(null);
    const { givenEmails } = person;
    if (emailKey !== null && externalKey !== null) {
      person.externalId = externalId;
      givenEmails.add(emailKey);
    } else if (emailKey !== null && givenEmails.size > 0 && !givenEmails.has(emailKey)) {
      // Sent a second time, this input would make a second customer.
      const message = `Another input changes the e-mail of the customer who has ${quote(email)}.`;
      return new Refusal("INVALID", message, ["email"]);
    }
    return file(person, claim);
  }

  const hasBoth = (keys: Keys) => keys.emailKey !== null && keys.externalKey !== null;
  const settled = claims.map((claim) => (hasBoth(claim) ? match(claim) : undefined));
  return claims.map((claim, index) => settled[index] ?? match(claim));
}

function taken(message: string): Refusal {
  return new Refusal("TAKEN", message, ["email"]);
}
