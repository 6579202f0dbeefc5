import type { ImportReport } from "../../transfer/report.ts";
import { readJson, refusalOf, send } from "./http.ts";

interface Problem {
  code: string;
  detail: string;
}

/** An import that bad rows stopped is answered 422, with a report like any other. */
export async function postImport(file: File, query: URLSearchParams, signal?: AbortSignal) {
  const response = await send(`import?${query}`, { method: "POST", body: file, signal });
  const body = await readJson<ImportReport & Problem>(response);
  if (!body.columns) throw refusalOf(response, body.code, withoutFlags(body.detail));
  return body as ImportReport;
}

/** Drops a last sentence that advises a command-line flag: the dialog has its own fields for that. */
const withoutFlags = (message?: string) => message?.replace(/(?<=\.) [^."]* --[a-z][^."]*\.$/, "");

/** Fetched, not linked to: a link cannot carry the key, and would save a file that broke off. */
export async function getExport(query: URLSearchParams, signal: AbortSignal): Promise<Blob> {
  const response = await send(`export?${query}`, { signal });
  if (response.ok) return response.blob();
  const { code, detail } = await readJson<Problem>(response);
  throw refusalOf(response, code, detail);
}
