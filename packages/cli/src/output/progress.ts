import type { Progress } from "@shoal/engine";
import { statSync } from "node:fs";

const BAR_WIDTH = 24;

/** Nothing is drawn for this long after a start or a redraw, so quick runs show no bar. */
const REDRAW_MS = 200;

let shown = false;

/** Erases the bar. Call it before anything else is written to the terminal. */
export function clearProgress(): void {
  if (shown) process.stderr.write("\r\x1b[K");
  shown = false;
}

function progressLine({ phase, completed, total }: Progress): string {
  if (!(total > 0)) return `${phase} ${(completed / 1e6).toFixed(1)} MB`;
  const share = Math.min(1, completed / total);
  const bar = "█".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
  return `${bar} ${Math.floor(100 * share)}% ${phase}`;
}

/** Listeners that draw a bar, if standard error is a terminal. */
export function progressBar(files: readonly string[]): {
  onProgress?: (progress: Progress) => void;
  onRead?: (bytes: number) => void;
} {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return {};
  let next = performance.now() + REDRAW_MS;
  const onProgress = (progress: Progress): void => {
    if (performance.now() < next) return;
    next = performance.now() + REDRAW_MS;
    process.stderr.write(
      `\r${progressLine(progress).slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`,
    );
    shown = true;
  };
  const total = files.reduce(
    (sum, file) => sum + (statSync(file, { throwIfNoEntry: false })?.size ?? NaN),
    0,
  );
  let completed = 0;
  return {
    onProgress,
    onRead: (bytes) => onProgress({ phase: "reading", completed: (completed += bytes), total }),
  };
}
