import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startEmbedded } from "../../src/db/embedded/index.ts";

/** Gives the suite a server: TEST_DATABASE_URL's, or else an embedded one that it throws away. */
export default async function setup(project) {
  // These name the user's real data. The workers inherit this environment.
  for (const name of [
    "DATABASE_URL",
    "DATABASE_DIRECT_URL",
    "DATABASE_REPLICA_URLS",
    "TAGSIEVE_DATA",
  ]) {
    delete process.env[name];
  }
  const scratch = await mkdtemp(join(tmpdir(), "tagsieve-test-"));
  process.env.TEST_SCRATCH = scratch;
  const named = process.env.TEST_DATABASE_URL;
  const embedded = named ? undefined : await startEmbedded(join(scratch, "suite"));
  project.provide("serverUrl", named || embedded?.url);
  return async () => {
    await embedded?.release();
    await rm(scratch, { recursive: true, force: true, maxRetries: 5 });
  };
}
