// The drifting clusters of Fu, "Building Evolutionary Clustering Algorithms on Spark" (2017), §5.1.
import { Random } from "@shoal/data";
import type { Labelled } from "./points.js";

/** Table 5.1: three clusters that turn together. For each batch, their angles in units of π/3. */
export const FU_SEPARATE = [0, 0.05, 0.7, 1.1, 1.3, 1.7, 1.9].map((turn) => [
  turn,
  2 + turn,
  4 + turn,
]);

/** Table 5.2: the second and third cluster meet in batch 4 and pass through each other. */
export const FU_CROSSING = Array.from({ length: 9 }, (_, t) => [
  0.05 * t,
  2.7 + 0.1 * t,
  3.5 - 0.1 * t,
]);

/** One batch in five dimensions. Row i is the same object, of cluster i mod 3, in every batch. */
export function fuBatch(table: number[][], batch: number, rows: number, seed = 1): Labelled {
  const random = new Random(seed, batch);
  const data = new Float64Array(rows * 5);
  const truth = new Int32Array(rows);
  for (let row = 0; row < rows; row++) {
    truth[row] = row % 3;
    const meanAngle = (table[batch][row % 3] * Math.PI) / 3;
    let radius = random.normal(100, 1);
    for (let j = 0; j < 4; j++) {
      const angle = random.normal(meanAngle, Math.sqrt(Math.PI / 180));
      data[5 * row + j] = radius * Math.cos(angle);
      radius *= Math.sin(angle);
    }
    data[5 * row + 4] = radius;
  }
  return { points: { data, rows, columns: 5 }, truth };
}
