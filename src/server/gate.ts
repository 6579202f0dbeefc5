import { RateLimiterMemory, RateLimiterRes } from "rate-limiter-flexible";
import { Refusal } from "../errors.ts";
import type { Keyring } from "../keys/keyring.ts";
import { type Caller, identify } from "./access.ts";
import { refuseOtherSites } from "./origins.ts";
import type { Visit } from "./visit.ts";

export interface GateOptions {
  keyring: Keyring;
  corsOrigins: readonly string[];
  rateLimit: number;
}

/** The one check before every route and operation that is not open. Says who is calling. */
export function createGate({ keyring, corsOrigins, rateLimit }: GateOptions) {
  // Only a known caller is counted, so there is one counter for each key at most.
  const limiter = new RateLimiterMemory({ points: rateLimit, duration: 60 });

  return async function admit(visit: Visit): Promise<Caller> {
    const { request, response } = visit;
    response.setHeader("cache-control", "no-store");
    visit.place.enter("arrivals");
    const caller = await identify(request, keyring);
    visit.actor = caller.name;
    refuseOtherSites(request, corsOrigins);
    try {
      if (rateLimit > 0) await limiter.consume(caller.id);
    } catch (spent) {
      if (!(spent instanceof RateLimiterRes)) throw spent;
      response.setHeader("retry-after", Math.max(1, Math.ceil(spent.msBeforeNext / 1000)));
      throw new Refusal("RATE_LIMITED", `A key may make ${rateLimit} requests a minute.`);
    }
    return caller;
  };
}
