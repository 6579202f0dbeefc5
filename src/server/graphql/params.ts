import { parseJson, readJson, readText } from "../body.ts";
import { HttpRefusal } from "../problem.ts";
import type { Visit } from "../visit.ts";

/**
 * The query, variables and so on, for Yoga to check. Yoga's own readers take forms, which another
 * site's page can post, and do not bound nesting.
 */
export async function readParams({ request, response }: Visit, url: URL): Promise<unknown> {
  if (request.method === "GET") {
    const text = (name: string) => url.searchParams.get(name) || undefined;
    const json = (name: string) => parseJson(text(name) ?? "null", `The ${name} parameter`);
    return {
      query: text("query"),
      operationName: text("operationName"),
      variables: json("variables"),
      extensions: json("extensions"),
    };
  }
  if (request.method !== "POST") {
    response.setHeader("allow", "GET, POST");
    throw new HttpRefusal(405, "GraphQL takes GET and POST.");
  }
  const type = request.headers["content-type"]?.split(";")[0]?.trim().toLowerCase();
  if (type === "application/json") return readJson(request);
  if (type === "application/graphql") return { query: await readText(request) };
  throw new HttpRefusal(415, "Send the request as JSON, with `Content-Type: application/json`.");
}
