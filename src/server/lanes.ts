import { Refusal } from "../errors.ts";

/** Each kind of request has room of its own, so that writers waiting on a lock block no search. */
export type Lane = "arrivals" | "reads" | "writes" | "transfers" | "subscriptions" | "sockets";

/** One request's place. It is in one lane at a time. */
export interface Place {
  /** Refuses at once when the lane is full: a queue would only make every answer late. */
  enter(lane: Lane): void;
  leave(): void;
}

export interface Lanes {
  readonly taken: Readonly<Record<Lane, number>>;
  place(): Place;
}

/** Writes that wait for a bulk change have room of their own, or they would crowd out the rest. */
export function createLanes(maxInFlight: number, writesBehindBulk: () => number): Lanes {
  const room: Record<Lane, number> = {
    // Still sending a GraphQL body, or waiting for the keys to be read.
    arrivals: Math.max(1_024, 2 * maxInFlight),
    reads: maxInFlight,
    writes: maxInFlight,
    // Each holds a database connection outside the pools.
    transfers: Math.min(16, maxInFlight),
    subscriptions: 1_000,
    // The connections themselves. Each operation on one takes a place of its own kind.
    sockets: 1_000,
  };
  const taken = { arrivals: 0, reads: 0, writes: 0, transfers: 0, subscriptions: 0, sockets: 0 };

  function place(): Place {
    let current: Lane | undefined;
    function leave() {
      if (current) taken[current]--;
      current = undefined;
    }
    function enter(lane: Lane) {
      leave();
      const aside = lane === "writes" ? Math.min(writesBehindBulk(), 4 * maxInFlight) : 0;
      if (taken[lane] - aside >= room[lane]) {
        const message = `The server is busy with ${room[lane]} ${lane}. Try again shortly.`;
        throw new Refusal("UNAVAILABLE", message);
      }
      taken[lane]++;
      current = lane;
    }
    return { enter, leave };
  }

  return { taken, place };
}
