import { Refusal } from "../errors.ts";
import { limits } from "../limits.ts";

export const comparisons = ["=", "<", "<=", ">", ">="] as const;
export type Comparison = (typeof comparisons)[number];

export const textOperators = ["contains", "starts with", "ends with"] as const;

interface Testing<Type, Operator> {
  readonly type: Type;
  readonly op: Operator;
  /** Two for `between`, any number for `in`, and otherwise one. Moments are as they were written. */
  readonly values: readonly string[];
}

export type TextTest = Testing<"text", "=" | "in" | (typeof textOperators)[number]>;
export type NumberTest = Testing<"number", Comparison | "between" | "in">;
export type DateTest = Testing<"date", Comparison | "between">;

/** One thing asked of a value. Segments and jobs store this, so its shape is part of the format. */
export type Test = TextTest | NumberTest | DateTest | Testing<"boolean", "="> | typeof isSet;

export const isSet = { type: "any", op: "is set", values: [] as readonly string[] } as const;

/** An empty list has no type of its own, so that it has one way to be written. */
export function isAmong(type: "text" | "number", values: readonly string[]): Test {
  checkListLength(values.length);
  return { type: values.length === 0 ? "text" : type, op: "in", values };
}

export function checkListLength(length: number): void {
  if (length <= limits.whereValues) return;
  throw new Refusal("LIMIT_EXCEEDED", "One `in` may list at most 10,000 values.");
}

/** A customer's own fields. Any other name is an attribute's. */
export const ownFields = [
  "email",
  "email_domain",
  "external_id",
  "first_name",
  "last_name",
  "company",
  "phone",
  "created_at",
  "updated_at",
] as const;

export type OwnField = (typeof ownFields)[number];

const prefix = "attributes.";

export function isOwnField(name: string): name is OwnField {
  return (ownFields as readonly string[]).includes(name);
}

/** The attribute that a field's name means, or null for a customer's own field. */
export function attributeOf(name: string): string | null {
  if (isOwnField(name)) return null;
  return name.startsWith(prefix) ? name.slice(prefix.length) : name;
}

/** The shortest name that means the attribute. */
export function fieldNameOf(attribute: string): string {
  return attributeOf(attribute) === attribute ? attribute : prefix + attribute;
}
