import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import { PrismaClient } from "./generated/client.ts";
import { createStatementNamer } from "./statement-names.ts";

const connectionSeconds = 600;
const connectTimeoutMs = 10_000;

// UTC and ISO because Prisma reads and writes timestamps without a zone. No JIT because compiling
// takes longer than any search. The page cost is an SSD's, which favours the order's index.
const sessionSettings = `SET timezone = 'UTC'; SET datestyle = 'ISO'; SET jit = off;
  SET default_transaction_isolation = 'read committed'; SET random_page_cost = 1.1;
  SET work_mem = '32MB'`;

// glibc hands freed memory back to the system unless it has once freed a larger block. Faulting
// a search's bitmaps in again each time was measured at a third of the search.
const keepFreedMemory = "SELECT length(repeat(' ', 4000000))";

export interface ClientOptions {
  size: number;
  /** Zero for none. */
  statementTimeoutMs: number;
  onStatement?: ((text: string) => void) | undefined;
}

/** A Prisma client over a pool of its own, which `$disconnect` closes. */
export function createClient(url: string, options: ClientOptions): PrismaClient {
  const nameFor = createStatementNamer(connectionSeconds * 1000);
  const pool: pg.PoolConfig = {
    ...connectionConfig(url),
    max: options.size,
    maxLifetimeSeconds: connectionSeconds,
    idleTimeoutMillis: 60_000,
    onConnect: (client) =>
      client.query(
        `${sessionSettings}; SET statement_timeout = ${options.statementTimeoutMs}; ${keepFreedMemory}`,
      ),
  };
  const adapter = new PrismaPg(pool, {
    statementNameGenerator: ({ sql }) => {
      options.onStatement?.(sql);
      // The driver takes an empty name for an unprepared statement.
      return nameFor(sql) ?? "";
    },
  });
  return new PrismaClient({ adapter });
}

/** A connection outside the pools, for COPY, LISTEN and scripts. The caller ends it. */
export async function connect(url: string): Promise<pg.Client> {
  const client = new pg.Client(connectionConfig(url));
  // A lost connection also fails the query in flight and every later one, where it is handled.
  client.on("error", () => {});
  try {
    await client.connect();
    await client.query(sessionSettings);
    return client;
  } catch (error) {
    // Or a refused login would leave the socket open until the server gives up on it.
    client.end().catch(() => {});
    throw error;
  }
}

export function connectionConfig(url: string): pg.ClientConfig {
  return {
    connectionString: url,
    application_name: "tagsieve",
    connectionTimeoutMillis: connectTimeoutMs,
    keepAlive: true,
  };
}
