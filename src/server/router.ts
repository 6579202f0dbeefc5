import type { Route } from "./route.ts";

export type Found =
  | { route: Route; params: Record<string, string> }
  /** `allowed` holds the methods that the path does take, if any. */
  | { route: undefined; allowed: string[] };

/** The first route for this method and path. */
export function findRoute(routes: readonly Route[], method: string, path: string): Found {
  const segments = path.split("/");
  const allowed = new Set<string>();
  for (const route of routes) {
    const params = match(route.path.split("/"), segments);
    if (!params) continue;
    if (route.method === (method === "HEAD" ? "GET" : method)) return { route, params };
    allowed.add(route.method);
    if (route.method === "GET") allowed.add("HEAD");
  }
  return { route: undefined, allowed: [...allowed] };
}

function match(pattern: string[], segments: string[]): Record<string, string> | undefined {
  const params: Record<string, string> = {};
  for (const [index, part] of pattern.entries()) {
    const segment = segments[index];
    if (segment === undefined) return undefined;
    if (part === "*") return { ...params, "*": decode(segments.slice(index).join("/")) };
    if (part.startsWith(":") && segment !== "") params[part.slice(1)] = decode(segment);
    else if (part !== segment) return undefined;
  }
  return pattern.length === segments.length ? params : undefined;
}

/** A broken escape is left as typed, and so names nothing. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
