import type { Points } from "@shoal/data";
import { Option } from "commander";
import { type StaticCommand, UsageError } from "../command.js";
import { flagFor } from "../errors.js";
import { choiceFlag, countFlag, numberFlag } from "../flags.js";
import { counted } from "../output/wording.js";
import { searchFlag } from "./spectral.js";

const WHOLE_ONLY = ["minClusters", "maxClusters", "graph", "selection", "search"];
const TILED_ONLY = ["maxTilePoints", "borderWidth"];

export const stsc: StaticCommand = {
  kind: "static",
  name: "stsc",
  description: "self-tuning spectral clustering, which finds the number of clusters",
  example: "sightings.csv --columns x,y --tiled",
  flags: () => [
    countFlag("--min-clusters <n>", "fewest clusters (default: 2)"),
    countFlag("--max-clusters <n>", "most clusters (default: as many as are found)"),
    choiceFlag(
      "--metric <name>",
      "the distance; haversine takes latitude and longitude, and kilometres (default: euclidean)",
      ["euclidean", "cosine", "haversine"],
    ),
    choiceFlag("--graph <name>", "which points are linked (default: neighbours)", [
      "neighbours",
      "full",
    ]),
    choiceFlag("--selection <rule>", "how the number is chosen (default: each)", ["each", "paper"]),
    numberFlag("--cost-tolerance <x>", "how far from perfect an alignment may be"),
    countFlag("--neighbours <n>", "neighbours of each point (default: 30)"),
    searchFlag(),
    countFlag("--scale-neighbour <n>", "the neighbour that sets a point's scale (default: 7)"),
    new Option("--tiled", "work tile by tile, for any number of small clusters").conflicts(
      WHOLE_ONLY,
    ),
    countFlag("--max-tile-points <n>", "with --tiled: most points in a tile (default: 2000)"),
    new Option(
      "--border-width <x,y>",
      "with --tiled: one width, or one for each column (default: estimated)",
    ).argParser((text) => (text.includes(",") ? text.split(",").map(Number) : Number(text))),
  ],
  async cluster({ points }, { tiled, ...settings }, run) {
    const { stsc, stscTiled } = await import("@shoal/stsc");
    if (!tiled) {
      const stray = TILED_ONLY.find((name) => name in settings);
      if (stray) throw new UsageError(`${flagFor(stray)} needs --tiled`);
      const result = await stsc(points as Points, { ...settings, ...run });
      const warnings = [];
      if (result.mayBeMore) {
        const raise = "maxClusters" in settings ? "raise --max-clusters, or " : "";
        warnings.push(`there may be more clusters: ${raise}try --tiled`);
      }
      if (result.guessed)
        warnings.push(
          "no count in the range gives clusters that are clearly apart, so k is a best guess",
        );
      return { ...result, warnings };
    }
    const { tree, ...result } = await stscTiled(points as Points, { ...settings, ...run });
    const warnings = [];
    if (result.mayBeMore)
      warnings.push("a tile may hold more clusters than were found: lower --max-tile-points");
    if (result.wideClusters.length > 0) {
      warnings.push(
        `${counted(result.wideClusters.length, "cluster")} reached the end of a tile's border, and may be cut: see --border-width`,
      );
    }
    // Under the other metrics the tiles are boxes of unit vectors, which the file's columns cannot show.
    return {
      ...result,
      ...((settings.metric ?? "euclidean") === "euclidean" && { tiles: tree.tiles }),
      warnings,
    };
  },
};
