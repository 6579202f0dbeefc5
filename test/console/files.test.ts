import { mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeEach, expect, test, vi } from "vitest";
import { builtConsole } from "../../src/server/routes/console.ts";
import { useApi } from "../support/api.ts";

const folder = vi.hoisted(() => `${process.env.TEST_SCRATCH}/console-files`);
vi.mock("../../src/server/routes/console.ts", async (original) => {
  const routes = await original();
  return { ...routes, consoleRoutes: routes.serveConsole(folder) };
});

const api = useApi();
const get = (path, headers?) => fetch(api.url + path, { headers });

beforeEach(async () => {
  await mkdir(join(folder, "assets"), { recursive: true });
  await writeFile(join(folder, "index.html"), "<title>page</title>");
  await writeFile(join(folder, "assets/index-a1.js"), "script();");
  await writeFile(join(folder, "private.js"), "private");
});

test("the server looks where the build writes", () => {
  expect(builtConsole).toBe(fileURLToPath(new URL("../../dist/console", import.meta.url)));
});

test("the page comes under a strict policy, and is checked for a newer one each time", async () => {
  const response = await get("/?expression=vip");
  expect(await response.text()).toBe("<title>page</title>");
  const headers = Object.fromEntries(response.headers);
  expect(headers).toMatchObject({
    "content-type": "text/html; charset=utf-8",
    "cache-control": "no-cache",
  });
  expect(headers["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(headers["content-security-policy"]).not.toMatch(/unsafe|\*|data:|https?:/);

  expect((await get("/", { "if-none-match": headers.etag })).status).toBe(304);
  await writeFile(join(folder, "index.html"), "newer");
  expect(await (await get("/", { "if-none-match": headers.etag })).text()).toBe("newer");
});

test.each([
  ["gzip, br", "gzip"],
  ["gzip;q=0", null],
  ["identity", null],
])("an asset is cached for good, and encoded as %s allows", async (accepted, encoding) => {
  const response = await get("/assets/index-a1.js", { "accept-encoding": accepted });
  expect(await response.text()).toBe("script();");
  expect(response.headers.get("content-encoding")).toBe(encoding);
  expect(response.headers.get("content-type")).toBe("text/javascript; charset=utf-8");
  expect(response.headers.get("cache-control")).toContain("immutable");
});

test.each(["gone.js", "..%2Fprivate.js", "..%5Cprivate.js", "a%00.js"])(
  "/assets/%s is not found",
  async (name) => {
    const response = await get(`/assets/${name}`);
    expect(response.status).toBe(404);
    expect(response.headers.get("cache-control")).toBeNull();
  },
);

test("a console that is not built says so", async () => {
  await rm(folder, { recursive: true });
  const response = await get("/");
  expect(response.status).toBe(503);
  expect(await response.text()).toContain("npm run build");
});
