import type { EvolutionaryKMeansOptions } from "@shoal/evolutionary-kmeans";
import type { TemporalCommand } from "../command.js";
import { clusterCountFlag, iterationFlags } from "../flags.js";
import { metricFlag } from "./kmeans.js";
import { adapt, changeParameterFlag } from "./stepping.js";

export const evolutionaryKMeans: TemporalCommand = {
  kind: "temporal",
  name: "evolutionary-kmeans",
  description: "k-means for points that change over time",
  example: "countries.csv -k 4 --id country --time year --scale --summary",
  flags: () => [clusterCountFlag(), changeParameterFlag(), metricFlag(), ...iterationFlags()],
  async open(settings, run, saved) {
    const { EvolutionaryKMeans } = await import("@shoal/evolutionary-kmeans");
    return adapt(
      saved
        ? EvolutionaryKMeans.load(saved, run)
        : new EvolutionaryKMeans({ ...settings, ...run } as EvolutionaryKMeansOptions),
    );
  },
};
