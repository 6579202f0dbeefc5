import type { z } from "zod";
import { Refusal } from "../../../errors.ts";
import { quote } from "../../../text.ts";
import { readJson } from "../../body.ts";
import { HttpRefusal } from "../../problem.ts";
import type { Exchange } from "../../route.ts";

/** An unknown parameter is refused, since a mistyped `expression` would list everyone. */
export function readQuery<Shape extends z.ZodObject>({ url }: Exchange, shape: Shape) {
  const given = new Map<string, string>();
  for (const [name, value] of url.searchParams) {
    if (given.has(name)) {
      throw new Refusal("BAD_USER_INPUT", `The parameter ${quote(name)} may be given once.`, [
        name,
      ]);
    }
    given.set(name, value);
  }
  return check(shape, Object.fromEntries(given), "parameter");
}

export async function readBody<Shape extends z.ZodObject>({ request }: Exchange, shape: Shape) {
  if (!/^application\/(merge-patch\+)?json\s*(;|$)/i.test(request.headers["content-type"] ?? "")) {
    throw new HttpRefusal(415, "Send the body as JSON, with `Content-Type: application/json`.");
  }
  return checkFields(shape, await readJson(request));
}

export function checkFields<Shape extends z.ZodObject>(shape: Shape, body: unknown) {
  check(shape, body, "field");
  // Not zod's copy, which leaves out an attribute named __proto__.
  return body as z.input<Shape>;
}

function check<Shape extends z.ZodObject>(
  shape: Shape,
  value: unknown,
  what: "parameter" | "field",
) {
  const code = what === "field" ? "INVALID" : "BAD_USER_INPUT";
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new Refusal("BAD_USER_INPUT", "The body must be a JSON object.");
  }
  const known = Object.keys(shape.shape);
  const unknown = Object.keys(value).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const only = known.length > 0 ? `, only: ${known.join(", ")}` : " here";
    throw new Refusal(code, `There is no ${what} ${quote(unknown)}${only}.`, [unknown]);
  }
  const result = shape.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const path = issue?.path.map(String) ?? [];
  throw new Refusal(code, `${path[0]} must be ${issue?.message}.`, path);
}
