import type { Points } from "@shoal/data";
import type { EvolutionaryKMeansOptions } from "@shoal/evolutionary-kmeans";
import type { TemporalCommand } from "../command.js";
import { choiceFlag, clusterCountFlag, iterationFlags, numberFlag } from "../flags.js";

export const evolutionaryKMeans: TemporalCommand = {
  kind: "temporal",
  name: "evolutionary-kmeans",
  description: "k-means for points that change over time",
  example: "countries.csv -k 4 --id country --time year --scale --summary",
  flags: () => [
    clusterCountFlag(),
    numberFlag("--change-parameter <x>", "weight of history, from 0 to 1 (default: 0.5)"),
    choiceFlag("--metric <name>", "(default: euclidean)", ["euclidean", "cosine"]),
    ...iterationFlags(),
  ],
  async open(settings, run, saved) {
    const { EvolutionaryKMeans } = await import("@shoal/evolutionary-kmeans");
    const model = saved
      ? EvolutionaryKMeans.load(saved, run)
      : new EvolutionaryKMeans({ ...settings, ...run } as EvolutionaryKMeansOptions);
    return {
      options: model.options,
      save: () => model.save(),
      // A step with too few rows, such as the last batch, gets as many clusters as it can have.
      step: ({ points, ids, size }, k = model.options.k) =>
        model.step({ points: points as Points, ids }, { k: Math.min(k, size) }),
    };
  },
};
