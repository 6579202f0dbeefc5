import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { runCommand, startServer } from "../support/command.ts";
import {
  bearer,
  count,
  create,
  holdLock,
  openPlace,
  patiently,
  post,
  queueTagging,
  send,
} from "./support.ts";

async function start(args, env) {
  const server = await startServer(args, { env });
  onTestFinished(() => server.stop("SIGKILL"));
  return server;
}

const oneLine = (pattern) => expect.stringMatching(new RegExp(`^tagsieve: .*${pattern}.*\n$`));

test("keys are created, listed and revoked under a running server", async () => {
  const env = { DATABASE_URL: (await openPlace()).url };
  const keys = (...args) => runCommand(["keys", ...args], { env });
  const server = await start([], env);

  const created = await keys("create", "Nightly sync", "--scope", "read");
  expect(created.stdout).toMatch(/^tsk_[0-9a-f]{64}\n$/);
  const key = created.stdout.trim();
  const status = async () => (await post(server.url, count, { headers: bearer(key) })).status;
  expect(await status()).toBe(200);
  expect(await keys("create", "nightly SYNC", "--scope", "admin")).toEqual({
    status: 1,
    stdout: "",
    stderr: oneLine("already named"),
  });
  expect((await keys("create", "other", "--scope", "root")).status).toBe(2);

  expect((await keys("revoke", "Nightly sync")).status).toBe(0);
  await expect.poll(status, patiently).toBe(401);
  expect(await keys("revoke", "Nightly sync")).toMatchObject({
    status: 1,
    stderr: oneLine("No live key"),
  });

  await keys("create", "Nightly sync", "--scope", "write");
  expect((await keys("list")).stdout).toMatch(
    /^scope .*\nread +\S+Z +\S+Z +Nightly sync\nwrite +\S+Z +- +Nightly sync\n$/,
  );
  const { stdout, stderr } = await server.stop();
  expect(stdout).toMatch(/^.* http:\/\/127\.0\.0\.1:\d+\/graphql\n$/);
  expect(stderr).not.toContain(key);
});

test("SIGTERM refuses new connections and finishes the request in flight", async () => {
  const place = await openPlace();
  const server = await start([], { DATABASE_URL: place.url });
  const lock = await holdLock(place.url, "customers", "EXCLUSIVE");
  const writing = post(server.url, create("last@example.com"));
  await lock.untilWaiter();

  const stopped = server.stop("SIGTERM");
  const knock = () => send(new URL("/healthz", server.url)).catch((error) => error.code);
  await expect.poll(knock, patiently).toBe("ECONNREFUSED");
  await lock.release();
  expect((await writing).json.data.createCustomer.customer.email).toBe("last@example.com");
  const { status, stderr } = await stopped;
  expect(status).toBe(0);
  const logged = stderr.trim().split("\n");
  expect(logged.map((line) => JSON.parse(line).msg).at(-1)).toBe("stopped");
});

test("a request that never ends holds up SIGTERM only until the deadline", async () => {
  const place = await openPlace();
  const server = await start([], { DATABASE_URL: place.url, TAGSIEVE_SHUTDOWN_SECONDS: "1" });
  const lock = await holdLock(place.url, "customers", "EXCLUSIVE");
  const writing = post(server.url, create("never@example.com")).catch((error) => error.code);
  await lock.untilWaiter();
  expect((await server.stop("SIGTERM")).status).toBe(1);
  expect(await writing).toBe("ECONNRESET");
});

test("serve runs queued jobs, unless told --no-worker", async () => {
  const place = await openPlace();
  const env = { DATABASE_URL: place.url };
  const taggings = () => place.sql("SELECT FROM customer_tags");
  const idle = await start(["--no-worker"], env);
  await post(idle.url, create("queued@example.com"));
  expect((await post(idle.url, queueTagging)).json.errors).toBeUndefined();
  expect((await idle.stop()).status).toBe(0);
  expect(await taggings()).toEqual([]);

  await start([], env);
  await expect.poll(taggings, patiently).toHaveLength(1);
});

test("a busy port gets one line", async () => {
  const holder = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => holder.close());
  await once(holder, "listening");
  const { port } = holder.address();
  expect(await runCommand(["serve", "--port", String(port)])).toEqual({
    status: 1,
    stdout: "",
    stderr: oneLine(`port ${port} is already in use`),
  });
});

test("listening beyond loopback is refused with the command that makes a key", async () => {
  const env = { DATABASE_URL: (await openPlace()).url };
  expect(await runCommand(["serve", "--host", "0.0.0.0", "--port", "0"], { env })).toEqual({
    status: 1,
    stdout: "",
    stderr: oneLine("tagsieve keys create NAME --scope"),
  });
});

test.each([
  ["PORT", "65536"],
  ["TAGSIEVE_RATE_LIMIT", "1e3"],
  ["TAGSIEVE_EVENT_RETENTION_DAYS", "never"],
  ["TAGSIEVE_CORS_ORIGINS", "*"],
  ["DATABASE_REPLICA_URLS", "mysql://user:hunter2@replica/crm"],
])("%s=%s is wrong usage", async (name, value) => {
  const result = await runCommand(["serve"], { env: { [name]: value } });
  expect(result).toEqual({ status: 2, stdout: "", stderr: oneLine(`${name} must be`) });
  expect(result.stderr).not.toContain("hunter2");
});
