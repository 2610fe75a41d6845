// The process of a Node contender.
import { readFileSync } from "node:fs";
import { type Measurement, type Order, type Scores, type Trial, readArray } from "./protocol.js";

/** Linux's `maxRSS` starts at the size of the parent process, so its own record is used there. */
function peakBytes(): number {
  if (process.platform !== "linux") return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]);
}

const idleBytes = peakBytes();
const order = JSON.parse(process.argv[2]) as Order;
const entries = (await import(order.module)) as Record<
  string,
  (input: object) => Promise<Trial<unknown>>
>;
const arrays = Object.entries(order.arrays).map(([name, file]) => [name, readArray(file)] as const);
const trial = await entries[order.entry]({ ...order.parameters, ...Object.fromEntries(arrays) });

const seconds: number[] = [];
let [stallMs, peak] = [0, 0];
let scores: Scores = {};

async function once(timed: boolean, last: boolean): Promise<void> {
  const start = performance.now();
  let [tick, longest] = [start, 0];
  const onTick = (): void => {
    const now = performance.now();
    [tick, longest] = [now, Math.max(longest, now - tick)];
  };
  const timer = setInterval(onTick, 5);
  const result = await trial.run();
  onTick();
  clearInterval(timer);
  if (timed) seconds.push((tick - start) / 1000);
  stallMs = Math.max(stallMs, longest);
  peak = peakBytes();
  if (last) scores = await trial.score(result);
}

for (let run = -order.warmups; run < order.repeats; run++) {
  await trial.prepare?.();
  // The result of the run before must not count towards this one's memory.
  await new Promise(setImmediate);
  globalThis.gc?.();
  await once(run >= 0, run === order.repeats - 1);
}
const measurement: Measurement = { seconds, peakBytes: peak, idleBytes, scores, stallMs };
process.stdout.write(`\n${JSON.stringify(measurement)}\n`, () => process.exit(0));
