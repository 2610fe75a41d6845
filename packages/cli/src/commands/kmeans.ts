import type { Points } from "@shoal/data";
import type { BisectingKMeansOptions } from "@shoal/kmeans";
import type { Option } from "commander";
import type { StaticCommand } from "../command.js";
import { choiceFlag, clusterCountFlag, iterationFlags } from "../flags.js";

export function metricFlag(): Option {
  const description = "haversine takes latitude and longitude in degrees (default: euclidean)";
  return choiceFlag("--metric <name>", description, ["euclidean", "cosine", "haversine"]);
}

export const kmeans: StaticCommand = {
  kind: "static",
  name: "kmeans",
  description: "k-means",
  example: "flowers.csv -k 3 --truth species",
  takesText: true,
  flags: () => [
    clusterCountFlag().makeOptionMandatory(),
    metricFlag(),
    choiceFlag(
      "--init <method>",
      "how to seed; random also skips merging and splitting (default: k-means++)",
      ["k-means++", "random"],
    ),
    ...iterationFlags(),
  ],
  async cluster({ points, sparse }, settings, run) {
    const { kmeans } = await import("@shoal/kmeans");
    return kmeans(sparse ?? (points as Points), { ...settings, ...run });
  },
};

export const bisectingKMeans: StaticCommand = {
  kind: "static",
  name: "bisecting-kmeans",
  description: "k-means by splitting the worst cluster in two, repeatedly",
  example: "customers.csv -k 12 --id name --scale",
  takesText: true,
  flags: () => [clusterCountFlag().makeOptionMandatory(), metricFlag(), ...iterationFlags()],
  async cluster({ points, sparse }, settings, run) {
    const { bisectingKMeans } = await import("@shoal/kmeans");
    return bisectingKMeans(sparse ?? (points as Points), {
      ...settings,
      ...run,
    } as BisectingKMeansOptions);
  },
};
