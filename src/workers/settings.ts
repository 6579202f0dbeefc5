import { z } from "zod";
import { canonicalHost } from "../webhooks/guard.ts";

export interface WorkerSettings {
  /** The private hosts that webhooks may reach, as names or addresses. None by default. */
  webhookAllowHosts?: readonly string[] | undefined;
  /** How long events and ended jobs are kept. 30 by default. */
  eventRetentionDays?: number | undefined;
}

const hosts = { error: "a list of host names or IP addresses, without a scheme, a port or *" };
const days = { error: "a number of days above 0, and at most 36500" };

/** What each setting may be. A rule's message completes "X must be …". */
export const workerRules = {
  webhookAllowHosts: z.array(z.string(hosts).refine(canonicalHost, hosts), hosts).optional(),
  eventRetentionDays: z.number(days).gt(0, days).max(36_500, days).optional(),
};
