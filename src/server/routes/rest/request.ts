import type { z } from "zod";
import { Refusal } from "../../../errors.ts";
import { readJson } from "../../body.ts";
import { HttpRefusal } from "../../problem.ts";
import { noSuch, readParameters } from "../../query-string.ts";
import type { Exchange } from "../../route.ts";

export function readQuery<Shape extends z.ZodObject>({ url }: Exchange, shape: Shape) {
  return check(shape, readParameters(url, Object.keys(shape.shape)), "BAD_USER_INPUT");
}

export async function readBody<Shape extends z.ZodObject>({ request }: Exchange, shape: Shape) {
  if (!/^application\/(merge-patch\+)?json\s*(;|$)/i.test(request.headers["content-type"] ?? "")) {
    throw new HttpRefusal(415, "Send the body as JSON, with `Content-Type: application/json`.");
  }
  return checkFields(shape, await readJson(request));
}

export function checkFields<Shape extends z.ZodObject>(shape: Shape, body: unknown) {
  if (typeof body !== "object" || body === null || Array.isArray(body)) {
    throw new Refusal("BAD_USER_INPUT", "The body must be a JSON object.");
  }
  const known = Object.keys(shape.shape);
  const unknown = Object.keys(body).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new Refusal("INVALID", noSuch("field", unknown, known), [unknown]);
  }
  check(shape, body, "INVALID");
  // Not zod's copy, which leaves out an attribute named __proto__.
  return body as z.input<Shape>;
}

function check<Shape extends z.ZodObject>(shape: Shape, value: object, code: Refusal["code"]) {
  const result = shape.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const path = issue?.path.map(String) ?? [];
  throw new Refusal(code, `${path[0]} must be ${issue?.message}.`, path);
}
