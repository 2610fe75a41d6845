import type { Standing } from "./harness.js";

function figure(value: number): string {
  if (Number.isInteger(value) && Math.abs(value) < 1e9) return String(value);
  return value.toPrecision(Math.abs(value) < 1000 ? 4 : 8);
}

function printCells([name, time, ratio, memory, scores]: string[]): void {
  console.log(
    `  ${name.padEnd(32)}${time.padStart(10)}${ratio.padStart(9)}${memory.padStart(10)}  ${scores}`,
  );
}

export function printTitle(title: string): void {
  console.log(`\n${title}`);
  printCells(["", "median", "ratio", "peak", "quality"]);
}

export function printRow(
  { name, median, peakBytes, scores, failure }: Standing,
  ours: Standing,
): void {
  const ratio = `${(median / ours.median).toFixed(2)}×`;
  if (failure) return printCells([name, "", Number.isNaN(median) ? "" : `>${ratio}`, "", failure]);
  const quality = Object.entries(scores).map(([measure, value]) => `${measure} ${figure(value)}`);
  const time =
    median < 10 ? `${(1000 * median).toFixed(median < 0.1 ? 1 : 0)} ms` : `${median.toFixed(1)} s`;
  printCells([name, time, ratio, `${Math.round(peakBytes / 1e6)} MB`, quality.join(", ")]);
}

/** Prints a figure beside its goal. */
export function target(
  what: string,
  value: number,
  goal: { atLeast: number } | { atMost: number },
): void {
  const [met, bound] =
    "atLeast" in goal
      ? [value >= goal.atLeast, `at least ${goal.atLeast}`]
      : [value <= goal.atMost, `at most ${goal.atMost}`];
  console.log(`  ${met ? "met   " : "MISSED"} ${what}: ${Number(value.toPrecision(3))} (${bound})`);
}
