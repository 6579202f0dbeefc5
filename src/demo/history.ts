import type { Random } from "./random.ts";

export const day = 86_400_000;

/** How many days ago the mailings went out. None is near 30, so `-30d` is steady for a week. */
export const mailings = [2, 9, 16, 23, 37, 44, 58, 72, 100, 135];

interface Facts {
  tags: string[];
  keenness: number;
  orders: number;
  /** Days since signing up, and since last being seen. */
  age: number;
  idle: number;
}

/** When a customer got each tag and was last mailed, and their membership, counted from `now`. */
export function historyOf({ fraction, chance }: Random, now: Date, facts: Facts) {
  const { tags, keenness, orders, age, idle } = facts;
  const ago = (days: number) => new Date(now.getTime() - days * day);
  const atSignUp = (tag: string, at: number) => at === 0 || tag === "lead" || tag === "new";
  const taggedAt = tags.map((tag, at) => {
    if (tag === "churned") return ago(idle);
    return ago(atSignUp(tag, at) ? age : idle + (age - idle) * fraction());
  });

  const mailable = tags.includes("newsletter") && !tags.includes("unsubscribed");
  const mailed = mailable ? mailings.find((days) => days < age && chance(0.2)) : undefined;
  const member = orders > 0 && !tags.includes("churned") && chance(0.05 + 0.25 * keenness);
  const renews = member
    ? ago(-365 * fraction())
        .toJSON()
        .slice(0, 10)
    : undefined;
  return {
    tags: mailed ? [...tags, "mailed"] : tags,
    taggedAt: mailed ? [...taggedAt, ago(mailed)] : taggedAt,
    membership: { member, ...(renews && { renews }) },
  };
}
