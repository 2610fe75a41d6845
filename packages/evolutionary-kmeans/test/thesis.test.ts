// Fu, "Building Evolutionary Clustering Algorithms on Spark" (2017), appendix C. Rows are the change
// parameters and columns the batches. Null marks a cell that is not legible in our copy.
import { FU_CROSSING, FU_SEPARATE, fuBatch } from "@shoal/generators";
import { nmi } from "@shoal/metrics";
import { expect, it } from "vitest";
import { EvolutionaryKMeans } from "../src/index.js";

const CHANGE_PARAMETERS = [0, 0.2, 0.4, 0.6, 0.8];
const C12_NMI = [
  [0.996, 0.972, 0.878, 0.688, 0.579, 0.685, 0.867, 0.971, 0.997],
  [0.996, 0.973, 0.878, 0.688, 0.579, 0.685, 0.866, 0.971, 0.997],
  [0.996, null, null, null, 0.579, 0.685, 0.866, 0.971, 0.997],
  [0.996, 0.973, 0.878, 0.688, 0.579, 0.686, 0.866, 0.971, 0.997],
  [0.996, 0.973, 0.878, 0.688, 0.579, 0.686, 0.865, 0.971, 0.996],
];
const C14_TEMPORAL_COST = [
  [0.0, 0.274, 0.259, 0.215, 0.119, 0.119, 0.213, 0.265, 0.279],
  [0.0, 0.219, 0.251, 0.221, 0.139, 0.089, 0.188, 0.249, 0.272],
  [0.0, 0.164, 0.22, 0.216, 0.157, 0.059, 0.147, 0.217, 0.252],
  [0.0, 0.109, 0.168, 0.186, 0.159, 0.092, 0.089, 0.158, 0.204],
  [0.0, 0.054, 0.095, 0.118, 0.118, 0.092, 0.053, 0.072, 0.111],
];
const C15_SNAPSHOT_QUALITY = [
  [0.881, 0.886, 0.894, 0.907, 0.918, 0.906, 0.891, 0.882, 0.875],
  [0.881, 0.884, 0.892, 0.904, 0.916, 0.906, 0.89, 0.881, 0.874],
  [0.881, 0.881, 0.884, 0.894, 0.91, 0.905, 0.889, 0.876, 0.867],
  [0.881, 0.875, 0.868, 0.869, 0.887, 0.896, 0.885, 0.866, 0.849],
  [0.881, 0.867, 0.841, 0.821, 0.827, 0.851, 0.867, 0.853, 0.82],
];

async function track(table, changeParameter) {
  const model = new EvolutionaryKMeans({
    k: 3,
    changeParameter,
    metric: "cosine",
    maxIterations: 10,
  });
  const steps = [];
  for (const batch of table.keys()) {
    const { points, truth } = fuBatch(table, batch, 30_000);
    const result = await model.step({ points });
    steps.push({ ...result, nmi: nmi(truth, result.labels) });
  }
  return steps;
}

it.each([...CHANGE_PARAMETERS.entries()])(
  "reproduces row %i of tables C.12, C.14 and C.15 within 0.02",
  async (row, changeParameter) => {
    const steps = await track(FU_CROSSING, changeParameter);
    const tables = {
      nmi: C12_NMI,
      temporalCost: C14_TEMPORAL_COST,
      snapshotQuality: C15_SNAPSHOT_QUALITY,
    };
    for (const [figure, table] of Object.entries(tables)) {
      const gaps = table[row].flatMap((printed, batch) =>
        printed === null ? [] : [Math.abs(steps[batch][figure] - printed)],
      );
      expect(Math.max(...gaps), figure).toBeLessThan(0.02);
    }
  },
);

it("trades snapshot quality for temporal cost as the change parameter rises (tables C.10 and C.11)", async () => {
  const runs = await Promise.all(
    CHANGE_PARAMETERS.map((changeParameter) => track(FU_SEPARATE.slice(0, 3), changeParameter)),
  );
  for (let row = 1; row < runs.length; row++) {
    expect(runs[row][2].temporalCost).toBeLessThan(runs[row - 1][2].temporalCost);
    expect(runs[row][2].snapshotQuality).toBeLessThan(runs[row - 1][2].snapshotQuality);
  }
});
