import type { Points } from "@shoal/data";
import { Option } from "commander";
import type { StaticCommand } from "../command.js";
import { choiceFlag, clusterCountFlag, countFlag, numberFlag } from "../flags.js";
import { affinityFlags } from "./spectral.js";

export const dep: StaticCommand = {
  kind: "static",
  name: "dep",
  description: "communities of a network or topics of documents, and their number",
  example: "friends.csv --edges --summary",
  takesEdges: true,
  takesText: true,
  flags: () => [
    clusterCountFlag(),
    countFlag("--max-clusters <n>", "most clusters"),
    countFlag("--steps <n>", "length of the random walk (default: 1)"),
    numberFlag(
      "--margin <x>",
      "how far above independence counts (default: fitted to a graph; 0.1 for text; else 0)",
    ),
    numberFlag("--min-gain <x>", "share of all dependence that a split must gain (default: 0)"),
    choiceFlag("--prior <rule>", "where walks start", ["uniform", "degree"]),
    numberFlag("--degree-weight <x>", "the power of its degree that a node counts by, from 0 to 1"),
    new Option("--no-refine", "split only, and move no nodes"),
    countFlag("--restarts <n>", "runs to try (default: up to 5 on small data)"),
    new Option("--diffusion", "first add edges along paths of two"),
    ...affinityFlags("gaussian; cosine for text"),
  ],
  async cluster({ points, graph, sparse, isText }, { diffusion, ...settings }, run) {
    const { dep } = await import("@shoal/dep");
    const text = isText ? { affinity: "cosine" as const } : {};
    const options = { ...text, ...settings, ...run, diffusion: diffusion ? {} : undefined };
    return dep(graph ?? sparse ?? (points as Points), options);
  },
};
