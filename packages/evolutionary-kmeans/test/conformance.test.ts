import { conformsAsModel, conformsOnPoints, threeClusters } from "@shoal/conformance";
import { EvolutionaryKMeans } from "../src/index.js";

for (const metric of ["euclidean", "cosine"]) {
  conformsOnPoints({
    name: `EvolutionaryKMeans (${metric})`,
    cluster: async (points, options) =>
      new EvolutionaryKMeans({ metric, ...options }).step({ points }),
    manyRows: 150_000,
    dependsOnOrigin: metric === "cosine",
    takesMetric: metric === "euclidean",
    lloydLike: metric === "euclidean",
  });
}

const ids = Array.from({ length: 30 }, (_, row) => (row % 2 ? row : `object ${row}`));

conformsAsModel({
  name: "EvolutionaryKMeans",
  create: () => new EvolutionaryKMeans({ k: 3, changeParameter: 0.7, seed: 5 }),
  load: EvolutionaryKMeans.load,
  advance: (model, step, options) =>
    model.step(
      { points: threeClusters(30, step, 20 + step).points, ids },
      { ...options, k: step === 4 ? 5 : 3 },
    ),
  feedBadInput: (model) => model.step({ points: threeClusters(30).points, ids: ids.with(3, 1) }),
  fixtures: [new URL("fixtures/version-1.shoal", import.meta.url)],
});
