/** Stands for a time that the database chooses. */
export const now = Symbol("now");

/** Taggings one by one: each has a time or none, and may remember the change that last set it. */
export function createModel() {
  const times = new Map();
  const lastWord = new Map();
  const keyOf = (customer, tag) => `${customer} ${tag}`;

  /** Anyone asks for a tagging to be so. Returns what that did. */
  function ask(key, time, change?) {
    const before = times.get(key);
    lastWord.delete(key);
    if (time === before) return undefined;
    if (time === undefined) times.delete(key);
    else times.set(key, time);
    if (change) {
      lastWord.set(key, { change, before });
      change.customers.add(Number.parseInt(key, 10));
    }
    return before === undefined ? "added" : time === undefined ? "removed" : "refreshed";
  }

  function newChange(steps) {
    const change = { customers: new Set(), counts: { added: 0, removed: 0, refreshed: 0 } };
    for (const [key, time] of steps) {
      const effect = ask(key, time, change);
      if (effect) change.counts[effect]++;
    }
    return change;
  }

  const given = (key) => times.get(key) ?? now;
  const earliest = (all) => all.filter((time) => time !== undefined).sort((a, b) => a - b)[0];
  const forget = (matches) => {
    for (const map of [times, lastWord]) {
      for (const key of map.keys()) if (matches(key.split(" "))) map.delete(key);
    }
  };

  return {
    times,
    has: (customer, tag) => times.has(keyOf(customer, tag)),
    give: (customer, tag) => ask(keyOf(customer, tag), given(keyOf(customer, tag))),
    set: (customer, tag, time?) => ask(keyOf(customer, tag), time),
    tag(customers, { add, remove, refresh }) {
      const keys = (tags) => customers.flatMap((id) => tags.map((tag) => keyOf(id, tag)));
      return newChange([
        ...keys(add).map((key) => [key, refresh ? now : given(key)]),
        ...keys(remove).map((key) => [key, undefined]),
      ]);
    },
    undo: (change) =>
      newChange(
        [...lastWord].flatMap(([key, word]) =>
          word.change === change ? [[key, word.before]] : [],
        ),
      ),
    /** The latest change is to be undone to what the merge would have given without it. */
    merge(customers, tags, into, changes) {
      for (const customer of customers) {
        const keys = [...new Set([...tags, into])].map((tag) => keyOf(customer, tag));
        const change = changes.findLast((one) => keys.some((k) => lastWord.get(k)?.change === one));
        const without = (k) =>
          change && lastWord.get(k)?.change === change ? lastWord.get(k).before : times.get(k);
        const [before, after] = [
          earliest(keys.map(without)),
          earliest(keys.map((k) => times.get(k))),
        ];
        for (const key of keys) ask(key, undefined);
        ask(keyOf(customer, into), after);
        if (before !== after) lastWord.set(keyOf(customer, into), { change, before });
      }
    },
    rename(customers, from, to) {
      for (const map of [times, lastWord]) {
        for (const customer of customers) {
          if (map.has(keyOf(customer, from)))
            map.set(keyOf(customer, to), map.get(keyOf(customer, from)));
          map.delete(keyOf(customer, from));
        }
      }
    },
    deleteTag: (name) => forget(([, tag]) => tag === name),
    purge: (id) => forget(([customer]) => Number(customer) === id),
  };
}
