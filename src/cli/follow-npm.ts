/**
 * npm runs a command through `sh`, and passes a signal only to that. Where `sh` is dash, it dies
 * and leaves the command running, so `kill` on `npm start` or `npx tagsieve` would free no port.
 * When this process is the whole of npm's script, it therefore takes its shell's end as SIGTERM.
 */
export function endWithNpm(): void {
  const script = process.env.npm_lifecycle_script ?? "";
  if (!/^("?tagsieve"?|node dist\/cli\/main\.js)( [^&]*)?$/.test(script)) return;
  const shell = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === shell) return;
    clearInterval(watch);
    process.kill(process.pid, "SIGTERM");
  }, 250).unref();
}
