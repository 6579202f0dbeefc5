import { SingleBar } from "cli-progress";

interface Progress {
  step: string;
  done: number;
  total: number;
  unit: string;
}

const barWidth = 20;

/** One line that shows the step in hand, with its rate and time left. Silent off a terminal. */
export function progressBar(stream: NodeJS.WriteStream) {
  let latest: Progress | undefined;
  let startedAt = 0;
  const bar = new SingleBar({
    stream,
    clearOnComplete: true,
    // Otherwise the bar turns the terminal's wrapping off, and a kill would leave it so.
    linewrap: true,
    gracefulExit: false,
    format: () => (latest ? describe(latest, (performance.now() - startedAt) / 1000) : ""),
  });
  return {
    show(progress: Progress): void {
      if (!stream.isTTY) return;
      const first = !latest;
      if (progress.step !== latest?.step) startedAt = performance.now();
      latest = progress;
      // The bar's own timer redraws it.
      if (first) bar.start(1, 0);
    },
    clear: () => bar.stop(),
  };
}

function describe({ step, done, total, unit }: Progress, seconds: number): string {
  if (done === 0) return `${step}… ${clock(seconds)}`;
  if (done >= total) return `Finishing… ${clock(seconds)}`;
  const filled = Math.floor((barWidth * done) / total);
  const rate = done / Math.max(seconds, 0.001);
  const speed =
    unit === "bytes"
      ? `${(rate / 1e6).toFixed(1)} MB`
      : `${Math.round(rate).toLocaleString("en")} ${unit}`;
  const bar = "█".repeat(filled).padEnd(barWidth, "░");
  return `${step} ${bar} ${Math.floor((100 * done) / total)}%  ${speed}/s  ${clock((total - done) / rate)} left`;
}

const clock = (seconds: number) =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
