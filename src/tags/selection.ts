import { type Queryable, sql } from "../db/sql.ts";
import { Refusal, underField } from "../errors.ts";
import { decodeId } from "../ids.ts";
import { limits } from "../limits.ts";
import type { Optional } from "../optional.ts";
import {
  type Criteria,
  type CriteriaInput,
  isEveryone,
  narrowed,
  resolveCriteria,
} from "../search/criteria.ts";
import { refuseHalfConverted, refuseUnknown } from "../search/unknown.ts";
import { quote } from "../text.ts";

export type Selection = Omit<CriteriaInput, "trash"> &
  Optional<{ ids: readonly string[]; everyone: boolean }>;

/**
 * The customers that a bulk change is for. `adding` are the tags that the change will create.
 * Emptiness is judged on the parsed criteria, so every way of asking for nothing comes to the same.
 */
export async function resolveSelection(
  db: Queryable,
  { ids, everyone, filter, where, search }: Selection,
  adding: readonly string[],
): Promise<Criteria> {
  const criteria = await underField(["filter"], async () => {
    const resolved = await resolveCriteria(db, { filter, where, search });
    await refuseUnknown(db, resolved, adding);
    refuseHalfConverted(resolved);
    return resolved;
  });
  if (ids) return narrowed(criteria, sql`c.id = ANY (${readIds(ids)}::int[])`);
  if (isEveryone(criteria) && everyone !== true) {
    const cause = criteria.filter
      ? "An empty list makes it everyone"
      : "The selection asks for nothing";
    throw new Refusal(
      "EMPTY_SELECTION",
      `${cause}. To change every customer, set \`everyone: true\`.`,
    );
  }
  return criteria;
}

function readIds(ids: readonly string[]): number[] {
  if (ids.length > limits.selectionIds) {
    throw new Refusal("LIMIT_EXCEEDED", "A selection may list at most 10,000 ids.", ["ids"]);
  }
  return ids.map((text, index) => {
    const id = decodeId("Customer", text);
    if (id !== undefined) return id;
    throw new Refusal("INVALID", `${quote(text)} is not a customer's id.`, ["ids", String(index)]);
  });
}
