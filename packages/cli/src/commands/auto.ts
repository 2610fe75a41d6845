import type { Points } from "@shoal/data";
import type { StaticCommand } from "../command.js";
import { choiceFlag, clusterCountFlag, countFlag } from "../flags.js";
import { searchFlag } from "./spectral.js";

export const cluster: StaticCommand = {
  kind: "static",
  name: "cluster",
  description: "the clusters of points, embeddings, text or a network, with no option needed",
  example: "customers.csv --summary",
  takesEdges: true,
  takesText: true,
  flags: () => [
    clusterCountFlag(),
    countFlag("--min-cluster-size <n>", "smaller clusters join their closest neighbour"),
    choiceFlag("--metric <name>", "the distance (default: euclidean; cosine for text)", [
      "euclidean",
      "cosine",
      "haversine",
    ]),
    choiceFlag("--division <name>", "print another division of the same data", [
      "coarser",
      "finer",
    ]),
    searchFlag(),
  ],
  async cluster({ points, graph, sparse, isText }, { division, ...settings }, run) {
    const { cluster } = await import("@shoal/auto");
    const text = isText ? { metric: "cosine" as const } : {};
    const input = graph ?? sparse ?? (points as Points);
    const result = await cluster(input, { ...text, ...settings, ...run });
    if (!division) return result;
    const { ids, method } = result;
    const reason = `This is the ${division as string} division; the default has ${result.k} clusters.`;
    return { ...result[division as "coarser" | "finer"], ids, method, reason };
  },
};
