import { expect, onTestFinished, test } from "vitest";
import { lockBulkSql } from "../../src/db/locks.ts";
import { createLog } from "../../src/server/log.ts";
import { startWorkers } from "../../src/workers/workers.ts";
import { begin, eventually, shortcuts } from "../events/support.ts";
import { database } from "../setup/places.ts";
import { serveApi } from "../support/api.ts";
import { asPsql, withParameters } from "./support.ts";

test("a busy server opens its two pools and at most five connections more", async () => {
  const { url } = await database();
  const api = await serveApi({
    url: withParameters(url, { application_name: "busy" }),
    poolSize: 3,
  });
  const workers = startWorkers({ db: api.db, log: createLog("silent") });
  onTestFinished(() => workers.stop().then(api.close));
  const { create, count, tag, queue, ended } = shortcuts(api);
  const opened = async () =>
    (
      await asPsql(
        url,
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'busy'`,
      )
    ).length;
  const selection = { everyone: true };
  await ended((await queue({ selection, add: ["job"] })).id);

  const blocker = await begin(url, `${lockBulkSql}; LOCK TABLE customers, tag_bitmaps`);
  const crowd = Array.from({ length: 10 }, () => [
    create({ company: "Acme" }),
    count("job"),
    tag(selection, ["bulk"]),
  ]);
  await eventually(opened).toBeGreaterThanOrEqual(2 * 3 + 3);
  await blocker.commit();
  await Promise.all(crowd.flat());
  // Idle connections stay open for a minute, so this is the most that there were.
  expect(await opened()).toBeLessThanOrEqual(2 * 3 + 5);
});
