import type { Points } from "@shoal/data";
import type { StaticCommand } from "../command.js";
import { choiceFlag, countFlag, numberFlag } from "../flags.js";
import { affinityFlags } from "./spectral.js";

export const leiden: StaticCommand = {
  kind: "static",
  name: "leiden",
  description: "connected communities of a network, by modularity or the constant Potts model",
  example: "friends.csv --edges --resolution 1.5",
  takesEdges: true,
  takesText: true,
  flags: () => [
    choiceFlag("--objective <name>", "what to maximise (default: modularity)", [
      "modularity",
      "cpm",
    ]),
    numberFlag(
      "--resolution <x>",
      "more gives smaller communities (default: 1; the graph's density for cpm)",
    ),
    countFlag("--max-iterations <n>", "most iterations of a run (default: 100)"),
    countFlag("--restarts <n>", "runs to try (default: up to 8 on a small graph)"),
    ...affinityFlags("gaussian; cosine for text"),
  ],
  async cluster({ points, graph, sparse }, settings, run) {
    const { leiden } = await import("@shoal/leiden");
    return leiden(graph ?? sparse ?? (points as Points), { ...settings, ...run });
  },
};
