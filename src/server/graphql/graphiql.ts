import type { IncomingMessage, ServerResponse } from "node:http";
import { type StaticFile, sendStatic, staticFile } from "../static-file.ts";

export const exampleQuery = `# Customers with all of these tags, any of
# those and none of the others, who spent
# over 500 and were not mailed in 30 days.
# Ctrl-Enter runs it. Ctrl-Space suggests.
#
# If the server has API keys, put
#   {"Authorization": "Bearer KEY"}
# under Headers, then re-fetch the schema.
query Audience {
  customers(
    filter: {
      all: ["vip", "newsletter"]
      any: ["uk", "ie"]
      none: ["unsubscribed", "churned"]
      fields: [{ name: "spent", number: { gt: 500 } }]
      not: { tagged: { tag: "mailed", at: { gt: "-30d" } } }
    }
    first: 10
  ) {
    totalCount
    unknownTags
    warnings
    nodes {
      firstName
      lastName
      email
      attributes
      tags {
        name
      }
    }
  }
}
`;

export function wantsGraphiql({ method, headers }: IncomingMessage): boolean {
  return (method === "GET" || method === "HEAD") && /text\/html/.test(headers.accept ?? "");
}

/** Made on first use: the page holds all its scripts and fonts, and is 9 MB. */
let page: Promise<StaticFile> | undefined;

export async function sendGraphiql(request: IncomingMessage, response: ServerResponse) {
  page ??= renderPage();
  const file = await page;
  response.appendHeader("vary", "Accept");
  sendStatic({ request, response }, file, "no-cache");
}

async function renderPage(): Promise<StaticFile> {
  const { renderGraphiQL } = await import("@graphql-yoga/render-graphiql");
  const options = {
    title: "tagsieve",
    // Or the key would stay in the browser's storage.
    shouldPersistHeaders: false,
    fromAddress: true,
  };
  // The renderer takes only JSON, so a marker is swapped for code. The browser reads the address,
  // which keeps the page the same for everyone and a link's text out of its markup.
  const fromAddress = `...((link) => ({
    query: link.get("query") || ${JSON.stringify(exampleQuery)},
    variables: link.get("variables") ?? "",
  }))(new URLSearchParams(location.search))`;
  const plain = Buffer.from(
    renderGraphiQL(options).replace('"fromAddress":true', () => fromAddress),
  );
  return staticFile("text/html; charset=utf-8", plain);
}
