// Ways to test abort and fairness that do not depend on the clock.
import type { Engine } from "@shoal/engine";
import { withWorkspace } from "@shoal/engine/internal";
import { onTestFinished } from "vitest";

export interface Slices {
  total: number;
  /** The most slices in a row in which no signal was looked at. */
  longestHeedless: number;
  onSlice?: () => unknown;
}

/** The pretended uptime. It never goes back, since a budget may stay open from one test to the next. */
let seconds = 0;

/**
 * Until the test ends, the time budget of `pace` is always spent. Each slice of work on this thread then
 * takes one turn of the event loop, and the turns are counted.
 */
export function countSlices(): Slices {
  const slices: Slices = { total: 0, longestHeedless: 0 };
  /* eslint-disable @typescript-eslint/unbound-method -- they are put back, or called with their object */
  const { uptime } = process;
  const { throwIfAborted } = AbortSignal.prototype;
  /* eslint-enable @typescript-eslint/unbound-method */
  let heedless = 0;
  seconds = Math.max(seconds, uptime());
  process.uptime = () => ++seconds;
  AbortSignal.prototype.throwIfAborted = function (this: AbortSignal): void {
    heedless = 0;
    throwIfAborted.call(this);
  };
  let next = setImmediate(function count(): void {
    next = setImmediate(count);
    slices.total++;
    slices.longestHeedless = Math.max(slices.longestHeedless, heedless++);
    slices.onSlice?.();
  });
  onTestFinished(() => {
    clearImmediate(next);
    process.uptime = uptime;
    AbortSignal.prototype.throwIfAborted = throwIfAborted;
  });
  return slices;
}

const source = `exports.hold = ({ shared }) => {
  Atomics.store(shared, 0, 1);
  Atomics.wait(shared, 0, 1);
  return {};
};`;

/** Blocks one of the engine's workers, as an endless chunk would, until the result is called. */
export async function holdWorker(engine: Engine): Promise<() => Promise<void>> {
  const flag = new Int32Array(new SharedArrayBuffer(4));
  const held = withWorkspace({ engine }, undefined, async (work) => {
    const blocks = await work.blocksOf(await work.load([[0]]));
    await work.map({ bundle: { name: "hold", source }, entry: "hold" }, blocks, flag);
  });
  while (Atomics.load(flag, 0) === 0) {
    await Promise.race([held, new Promise((resolve) => setTimeout(resolve, 1))]);
  }
  return () => {
    Atomics.store(flag, 0, 2);
    Atomics.notify(flag, 0);
    return held;
  };
}
