// Points whose objects change groups from step to step.
import { Random } from "@shoal/data";
import type { Labelled } from "./points.js";

export interface SwitchingOptions {
  /** The distance between any two centres, in deviations of the noise. */
  separation: number;
  /** The share of objects that take a random group at each step, or a function from the step to it. */
  switching: number | ((step: number) => number);
  rows?: number;
  /** At most `columns`, since each centre lies on an axis of its own. */
  k?: number;
  columns?: number;
  steps?: number;
  seed?: number;
}

/** Row i is the same object at every step. It lies at its group's centre, with fresh Gaussian noise. */
export function switchingPoints({
  separation,
  switching,
  rows = 900,
  k = 4,
  columns = 8,
  steps = 12,
  seed = 1,
}: SwitchingOptions): Labelled[] {
  if (k > columns) throw new RangeError(`${k} groups need ${k} columns, got ${columns}`);
  const random = new Random(seed);
  let truth = new Int32Array(rows).map((_, row) => row % k);
  return Array.from({ length: steps }, (_, step) => {
    const share = typeof switching === "number" ? switching : switching(step);
    if (step > 0)
      truth = truth.map((group) => (random.uniform() < share ? random.below(k) : group));
    const data = new Float64Array(rows * columns).map(() => random.normal());
    truth.forEach((group, row) => (data[row * columns + group] += separation / Math.SQRT2));
    return { points: { data, rows, columns }, truth };
  });
}
