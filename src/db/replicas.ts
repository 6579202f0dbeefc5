import { databaseFailure, isUnreachable } from "./failures.ts";
import type { PrismaClient } from "./generated/client.ts";
import { queryOne, sql } from "./sql.ts";

const answerWithinMs = 250;
const restMs = 1_000;

interface Replica {
  client: PrismaClient;
  /** When it may be tried again. */
  restsUntil: number;
}

/** Positions in another cluster's log mean nothing here, so a replica has to show that it is ours. */
const identity = sql`(SELECT system_identifier FROM pg_control_system()) || '/' || current_database()
  || '/' || current_schema()`;

// An acknowledged commit has been flushed, unless the server has been told not to wait for that.
const acknowledged = sql`/* primary's position */ SELECT ${identity} AS identity,
  CASE current_setting('synchronous_commit') WHEN 'off' THEN pg_current_wal_insert_lsn()
    ELSE pg_current_wal_flush_lsn() END::text AS position`;

/**
 * Makes the function that chooses where to read: the next replica in turn that has replayed all that
 * the primary has acknowledged, from whichever server or client, and failing that the primary.
 */
export function createReadRouter(primary: PrismaClient, clients: PrismaClient[]) {
  const replicas: Replica[] = clients.map((client) => ({ client, restsUntil: 0 }));
  let turn = 0;

  return async function chooseReader(): Promise<PrismaClient> {
    const awake = replicas.filter((replica) => replica.restsUntil <= Date.now());
    if (awake.length === 0) return primary;
    const mark = await queryOne<Mark>(primary, acknowledged);
    const first = turn++ % awake.length;
    for (const replica of [...awake.slice(first), ...awake.slice(0, first)]) {
      if (await hasReplayed(replica, mark)) return withFallback(replica, primary);
    }
    return primary;
  };
}

interface Mark {
  identity: string;
  position: string;
}

/** Asked every time, since a replica that restarts goes back to an earlier position. */
function hasReplayed(replica: Replica, mark: Mark): Promise<boolean> {
  const question = sql`/* replica's position */ SELECT pg_is_in_recovery()
    AND ${identity} = ${mark.identity} AND pg_last_wal_replay_lsn() >= ${mark.position}::pg_lsn AS ready`;
  return new Promise((resolve) => {
    const giveUp = () => {
      rest(replica);
      resolve(false);
    };
    const timer = setTimeout(giveUp, answerWithinMs);
    queryOne<{ ready: boolean | null }>(replica.client, question)
      .then(({ ready }) => resolve(ready === true), giveUp)
      .finally(() => clearTimeout(timer));
  });
}

/** Reads on the replica, and again on the primary if it dies or cancels them to go on replaying. */
function withFallback(replica: Replica, primary: PrismaClient): PrismaClient {
  return new Proxy(primary, {
    get(_, key) {
      if (key !== "$queryRaw" && key !== "$transaction") return Reflect.get(primary, key);
      return async (...args: unknown[]) => {
        try {
          return await Reflect.apply(replica.client[key], replica.client, args);
        } catch (error) {
          const cancelled = ["40001", "40P01", "57P04"].includes(databaseFailure(error).code);
          if (!cancelled && !isUnreachable(error)) throw error;
          rest(replica);
          return Reflect.apply(primary[key], primary, args);
        }
      };
    },
  });
}

function rest(replica: Replica): void {
  replica.restsUntil = Date.now() + restMs;
}
