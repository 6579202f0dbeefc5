import { setMaxListeners } from "node:events";
import type { Logger } from "pino";
import type { Database } from "../db/database.ts";
import { settleLog } from "../events/read.ts";
import { encodeId } from "../ids.ts";
import {
  claimDeliveries,
  type Delivery,
  type Outcome,
  queueDeliveries,
  settleDeliveries,
  surveyWebhooks,
} from "./deliveries.ts";
import { signedMessage } from "./message.ts";
import { createPoster, type PosterOptions } from "./post.ts";
import { judge } from "./verdict.ts";
import { mostWebhooks } from "./webhooks.ts";

/** Each webhook has this room to itself, so that a dead receiver can fill only its own. */
const requestsPerWebhook = 10;
const pollMs = 250;
const pollWithoutWebhooksMs = 1_000;

/**
 * Delivers webhooks. It makes one statement at a time, for all of them together, and holds no
 * database connection while a receiver thinks.
 */
export function createCourier({
  db,
  log,
  ...posting
}: PosterOptions & { db: Database; log: Logger }) {
  setMaxListeners(2 * mostWebhooks * requestsPerWebhook, posting.abandon);
  const poster = createPoster(posting);
  const underWay = new Map<Delivery, Promise<void>>();
  let outcomes: Outcome[] = [];
  let wake: (() => void) | undefined;

  async function attempt(delivery: Delivery): Promise<void> {
    const reply = await Promise.resolve(delivery)
      .then(signedMessage)
      .then(
        (message) => poster.post(delivery.url, message),
        () => ({ failure: "The stored secret cannot sign." }),
      );
    const cutShort = posting.abandon.aborted && "failure" in reply;
    outcomes.push({ delivery, verdict: cutShort ? null : judge(reply, delivery.attempts) });
    underWay.delete(delivery);
    wake?.();
  }

  /** Outcomes stay until they are written, and nothing new is claimed before then. */
  async function settle(): Promise<void> {
    const batch = [...outcomes];
    if (batch.length === 0) return;
    const disabled = await settleDeliveries(db.primary, batch);
    outcomes = outcomes.slice(batch.length);
    // Neither the URL, which may hold a token, nor the event.
    for (const { delivery, verdict } of batch) {
      if (!verdict?.error) continue;
      const { webhookId, attempts, id } = delivery;
      const about = { webhook: encodeId("Webhook", webhookId), event: encodeId("Event", id) };
      if (verdict.retryIn === null) log.warn({ ...about, attempts }, "delivery given up");
      else log.debug({ ...about, attempts }, "delivery failed");
    }
    for (const id of disabled) log.warn({ webhook: encodeId("Webhook", id) }, "webhook disabled");
  }

  /** Waits, but not past the end of an attempt, which makes room for another. */
  function rest(ms: number, stopping: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      if (outcomes.length > 0 || stopping.aborted) return resolve();
      const timer = setTimeout(end, ms);
      function end() {
        clearTimeout(timer);
        stopping.removeEventListener("abort", end);
        wake = undefined;
        resolve();
      }
      stopping.addEventListener("abort", end);
      wake = end;
    });
  }

  return {
    /** Records what has ended, starts what is due, and rests. */
    async round(stopping: AbortSignal): Promise<void> {
      await settle();
      const { queuedThrough, due } = await surveyWebhooks(db.primary);
      if (queuedThrough === null) return rest(pollWithoutWebhooksMs, stopping);
      const head = await settleLog(db);
      const fresh = head > queuedThrough;
      const behind = fresh && (await queueDeliveries(db.primary, head));
      if (due || fresh) {
        const busy = [...underWay.keys()].map(({ webhookId }) => webhookId);
        for (const delivery of await claimDeliveries(db.primary, requestsPerWebhook, busy)) {
          underWay.set(delivery, attempt(delivery));
        }
      }
      if (!behind) await rest(pollMs, stopping);
    },

    async finish(): Promise<void> {
      await Promise.all(underWay.values());
      poster.close();
      // If this fails, the leases run out and the attempts are made again.
      await settle().catch((err) => log.error({ err }, "cannot record deliveries"));
    },
  };
}
