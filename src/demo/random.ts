export interface Random {
  /** From 0 up to 1. */
  fraction(): number;
  chance(probability: number): boolean;
  /** Any item, the earlier ones more often. */
  pick<T>(items: readonly T[]): T;
}

/** The same numbers for the same seed: a 32-bit xorshift. */
export function createRandom(seed: number): Random {
  let state = seed;
  function fraction(): number {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  }
  return {
    fraction,
    chance: (probability) => fraction() < probability,
    pick: <T>(items: readonly T[]) => items[Math.floor(fraction() ** 1.4 * items.length)] as T,
  };
}
