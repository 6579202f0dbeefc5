import { constants } from "node:os";

const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
// Libraries that only tidy up on a signal, and have registered by now.
const bystanders = new Set(signals.flatMap((signal) => process.listeners(signal)));

/**
 * Runs `cleanUp` before a signal ends the process, unless the command listens for that signal to
 * end in its own time. A second signal does not wait. Returns the way to call this off.
 */
export function beforeSignalEnds(cleanUp: () => Promise<void>): () => Promise<void> {
  let ending: Promise<void> | undefined;
  let firstAt: number | undefined;
  function onSignal(signal: NodeJS.Signals): void {
    const listeners = process.listeners(signal);
    if (listeners.some((other) => other !== onSignal && !bystanders.has(other))) return;
    const exit = () => process.exit(128 + constants.signals[signal]);
    // One Ctrl-C under npx arrives twice: from the terminal, and from npm.
    firstAt ??= performance.now();
    if (performance.now() - firstAt > 1_000) exit();
    ending ??= cleanUp().then(exit, exit);
  }
  // First in line, where a listener added with `once` can still be seen.
  for (const signal of signals) process.prependListener(signal, onSignal);
  return async () => {
    // Stopping the database fails the work in hand, which is not worth reporting.
    await ending;
    for (const signal of signals) process.off(signal, onSignal);
  };
}
