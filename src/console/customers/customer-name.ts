import type { Customer } from "../generated/graphql.ts";

type Named = Pick<
  Customer,
  "firstName" | "lastName" | "company" | "email" | "phone" | "externalId"
>;

/** A customer has at least one of these. */
export function customerName(customer: Named): string {
  const name = [customer.firstName, customer.lastName].filter(Boolean).join(" ");
  return (
    name || (customer.company ?? customer.email ?? customer.phone ?? customer.externalId ?? "")
  );
}
