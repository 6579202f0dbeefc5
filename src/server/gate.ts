import type { IncomingMessage, ServerResponse } from "node:http";
import { RateLimiterMemory, RateLimiterRes } from "rate-limiter-flexible";
import { Refusal } from "../errors.ts";
import type { Keyring } from "../keys/keyring.ts";
import { type Caller, identify } from "./access.ts";
import { refuseOtherSites, refuseOtherSitesSocket } from "./origins.ts";
import type { Visit } from "./visit.ts";

export interface GateOptions {
  keyring: Keyring;
  corsOrigins: readonly string[];
  rateLimit: number;
}

export type Gate = ReturnType<typeof createGate>;

/** The checks before every route and operation that is not open. */
export function createGate({ keyring, corsOrigins, rateLimit }: GateOptions) {
  // Only a known caller is counted, so there is one counter for each key at most.
  const limiter = new RateLimiterMemory({ points: rateLimit, duration: 60 });

  /** Counts requests against the caller's rate. A refusal puts `Retry-After` on the response. */
  async function spend(caller: Caller, requests: number, response?: ServerResponse) {
    try {
      if (rateLimit > 0 && requests > 0) await limiter.consume(caller.id, requests);
    } catch (spent) {
      if (!(spent instanceof RateLimiterRes)) throw spent;
      response?.setHeader("retry-after", Math.max(1, Math.ceil(spent.msBeforeNext / 1000)));
      throw new Refusal("RATE_LIMITED", `A key may make ${rateLimit} requests a minute.`);
    }
  }

  return {
    spend,
    identify: (request: IncomingMessage, authorization = request.headers.authorization) =>
      identify(request, keyring, authorization),
    checkSocketOrigin: (request: IncomingMessage) => refuseOtherSitesSocket(request, corsOrigins),

    /** All of them, for an HTTP request. Says who is calling. */
    async admit(visit: Visit): Promise<Caller> {
      const { request, response } = visit;
      response.setHeader("cache-control", "no-store");
      visit.place.enter("arrivals");
      const caller = await identify(request, keyring, request.headers.authorization);
      visit.actor = caller.name;
      refuseOtherSites(request, corsOrigins);
      await spend(caller, 1, response);
      return caller;
    },
  };
}
