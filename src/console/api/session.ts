import { createStore } from "../store.ts";

export interface Session {
  key: string | null;
  /** The console asks for a key instead of showing data. */
  locked: boolean;
  /** Why the server turned the last request away. */
  refusal?: string;
}

const storageName = "tagsieve-key";

export const session = createStore<Session>({
  key: withStorage((storage) => storage.getItem(storageName)),
  locked: false,
});

export function unlock(key: string): void {
  withStorage((storage) => storage.setItem(storageName, key));
  session.set({ key, locked: false });
}

export function forgetKey(): void {
  withStorage((storage) => storage.removeItem(storageName));
  session.set({ key: null, locked: true });
}

export function lock(refusal: string): void {
  withStorage((storage) => storage.removeItem(storageName));
  session.set({ ...session.get(), locked: true, refusal });
}

/** A key lasts as long as its tab. Where the browser blocks storage, it lasts until a reload. */
function withStorage<T>(use: (storage: Storage) => T): T | null {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}
