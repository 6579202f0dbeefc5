import { type Queryable, type Sql, sql } from "./sql.ts";

export interface Customer {
  id: number;
  email: string | null;
  externalId: string | null;
  firstName: string | null;
  lastName: string | null;
  company: string | null;
  phone: string | null;
  /** JSON text. Parsed only where wanted, and never by Prisma, which reads meaning into `$type`. */
  attributesJson: string;
  createdAt: Date;
  updatedAt: Date;
  trashedAt: Date | null;
}

/** The select list that makes a `Customer` of `customers c`. */
export const customerColumns = sql`c.id, c.email, c.external_id AS "externalId",
  c.first_name AS "firstName", c.last_name AS "lastName", c.company, c.phone,
  c.attributes::text AS "attributesJson", c.created_at AS "createdAt",
  c.updated_at AS "updatedAt", c.trashed_at AS "trashedAt"`;

export async function selectCustomer(db: Queryable, condition: Sql): Promise<Customer | null> {
  const [customer] = await db.$queryRaw<Customer[]>`/* customer */
    SELECT ${customerColumns} FROM customers c WHERE ${condition}`;
  return customer ?? null;
}
