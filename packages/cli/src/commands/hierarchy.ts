import type { Points } from "@shoal/data";
import type { StaticCommand } from "../command.js";
import { choiceFlag, clusterCountFlag, numberFlag } from "../flags.js";
import { metricFlag } from "./kmeans.js";
import { searchFlag } from "./spectral.js";

export const agglomerative: StaticCommand = {
  kind: "static",
  name: "agglomerative",
  description: "hierarchical clustering, which merges the nearest clusters into a tree",
  example: "flowers.csv -k 3 --linkage average",
  takesText: true,
  flags: () => [
    clusterCountFlag(),
    numberFlag("--height <x>", "instead of -k: cut the tree at this height").conflicts("k"),
    choiceFlag("--linkage <name>", "the distance of two clusters (default: ward)", [
      "ward",
      "single",
      "average",
      "complete",
      "genie",
    ]),
    metricFlag(),
    numberFlag("--gini-threshold <x>", "with genie: how unequal sizes may be (default: 0.3)"),
    searchFlag(),
  ],
  async cluster({ points, sparse }, settings, run) {
    const { agglomerative } = await import("@shoal/hierarchy");
    const result = await agglomerative(sparse ?? (points as Points), { ...settings, ...run });
    if ("k" in settings || "height" in settings) return result;
    const reason =
      "The tree was cut where its heights rise most steeply: -k or --height cuts elsewhere.";
    return { ...result, reason };
  },
};
