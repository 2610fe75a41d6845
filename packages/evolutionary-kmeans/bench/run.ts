import { compare, fastest, target } from "@shoal/bench";
import { EvolutionaryKMeans } from "@shoal/evolutionary-kmeans";
import { FU_CROSSING, fuBatch } from "@shoal/generators";

const node = new URL("contenders.js", import.meta.url);
const python = new URL("../../../kmeans/bench/peers.py", import.meta.url);
const [rows, columns, k, iterations] = [5e6, 5, 3, 10];

// The step into Fu's batch 4, where two clusters coincide, so that all ten iterations are needed.
async function input(): Promise<Record<string, unknown>> {
  const model = new EvolutionaryKMeans({
    k,
    changeParameter: 0.2,
    maxIterations: iterations,
    tolerance: 0,
  });
  const { centroids } = await model.step(fuBatch(FU_CROSSING, 3, rows).points);
  const saved = Int32Array.from(await model.save());
  return {
    ...fuBatch(FU_CROSSING, 4, rows).points,
    k,
    iterations,
    saved,
    start: Float64Array.from(centroids.flat()),
  };
}

const standings = await compare("evolutionary k-means: one step on 5M × 5, k = 3", input, [
  { name: "shoal", module: node, entry: "shoal", repeats: 7 },
  {
    name: "scikit-learn lloyd",
    module: python,
    entry: "sklearn",
    parameters: { algorithm: "lloyd" },
  },
  {
    name: "scikit-learn elkan",
    module: python,
    entry: "sklearn",
    parameters: { algorithm: "elkan" },
  },
]);
if (standings) {
  const [ours] = standings;
  target("times scikit-learn's speed", fastest(standings, "scikit-learn").median / ours.median, {
    atLeast: 2.5,
  });
  const inputBytes = 8 * rows * columns;
  const held = ours.peakBytes - (ours.idleBytes ?? 0);
  target("peak memory beyond an idle Node, over the input's bytes", held / inputBytes, {
    atMost: 2.5,
  });
  target("the same with Node itself", ours.peakBytes / inputBytes, { atMost: 2.5 });
  target("longest stall of the event loop, ms", ours.stallMs ?? NaN, { atMost: 50 });
}
