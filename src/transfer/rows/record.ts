import type { Attributes, TextFields } from "../../customers/fields.ts";

/** What one row says about a customer. Null is for what it leaves blank. */
export interface CustomerRecord extends TextFields {
  attributes: Attributes;
  /** Not blank, but not yet through `validName`. */
  tags: string[];
  removeTags?: string[];
  /**
   * First name, last name, company and phone by the plain reading, where that differs and finds
   * neither key. The customer may be stored under those.
   */
  plain?: (string | null)[] | undefined;
  createdAt: number | null;
  updatedAt: number | null;
  exportedId: number | null;
}

export const emptyRecord = (): CustomerRecord => ({
  email: null,
  externalId: null,
  firstName: null,
  lastName: null,
  company: null,
  phone: null,
  // Without a prototype, so that "__proto__" is a key like any other.
  attributes: Object.create(null),
  tags: [],
  createdAt: null,
  updatedAt: null,
  exportedId: null,
});
