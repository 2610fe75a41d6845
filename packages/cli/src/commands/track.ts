import type { DensePoints, Points } from "@shoal/data";
import type { Outcome, TemporalCommand } from "../command.js";
import { choiceFlag, countFlag } from "../flags.js";
import { membersByLabel } from "../output/members.js";

/** Each cluster's mean, by ascending label, for the summary to describe it. */
function meansOf({ data, columns }: DensePoints, { labels }: Outcome): number[][] {
  return membersByLabel(labels).map(([, rows]) =>
    Array.from({ length: columns }, (_, j) =>
      rows.reduce((mean, row, i) => mean + (data[row * columns + j] - mean) / (i + 1), 0),
    ),
  );
}

export const track: TemporalCommand = {
  kind: "temporal",
  name: "track",
  description: "follows clusters over time, with no number of clusters or method to choose",
  example: "news.csv --text headline --time date --window 1w --summary",
  takesEdges: true,
  takesText: true,
  flags: () => [
    choiceFlag(
      "--metric <name>",
      "the distance; haversine takes latitude and longitude (default: euclidean; cosine for text)",
      ["euclidean", "cosine", "haversine"],
    ),
    countFlag("--min-cluster-size <n>", "smaller clusters join their closest neighbour"),
  ],
  async open(settings, run, saved) {
    const { Tracker } = await import("@shoal/auto");
    const tracker = saved ? Tracker.load(saved, run) : new Tracker({ ...settings, ...run });
    const { options } = tracker;
    return {
      options,
      save: () => tracker.save(),
      async step({ points, sparse, graph, ids }, _, own) {
        const rows = sparse ?? (points as Points);
        const result = await tracker.step(graph ?? { points: rows, ids }, own);
        // A mean of longitudes is wrong across the 180th meridian.
        const hasMeans = points && "data" in points && options.metric !== "haversine";
        return hasMeans ? { ...result, centroids: meansOf(points, result) } : result;
      },
    };
  },
};
