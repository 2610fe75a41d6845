import type { CluStreamOptions } from "@shoal/clustream";
import { Option } from "commander";
import type { StreamCommand } from "../command.js";
import { choiceFlag, countFlag, numberFlag } from "../flags.js";

export const clustream: StreamCommand = {
  kind: "stream",
  name: "clustream",
  description: "clusters of the recent past of an endless stream",
  example: "- --batch 2000 --horizon 10 --every 10 --state model.shoal",
  flags: () => [
    countFlag("-k, --k <n>", "number of clusters (default: as many as the window has)"),
    new Option(
      "--horizon <span>",
      "the window: so many batches, or with --time a span such as 1h (default: all)",
    ),
    countFlag("--every <n>", "print the clusters every n batches (default: only at the end)"),
    countFlag("--restarts <n>", "with -k: k-means seedings to try (default: up to 10)"),
    countFlag("--micro-clusters <n>", "most micro-clusters (default: 50)"),
    choiceFlag("--windows <method>", "how windows are made (default: segments)", [
      "segments",
      "subtraction",
    ]),
    numberFlag("--boundary <x>", "a micro-cluster's reach, in RMS deviations (default: 2)"),
    numberFlag(
      "--stale-after <x>",
      "the age at which a micro-cluster may go (default: 512 batches)",
    ),
    countFlag("--recent-points <n>", "the points that set a micro-cluster's age (default: 20)"),
    countFlag(
      "--initial-points <n>",
      "the points that k-means starts on (default: 20 for each micro-cluster)",
    ),
    countFlag("--pyramid-base <n>", "(default: 2)"),
    countFlag("--pyramid-precision <n>", "(default: 10)"),
    choiceFlag(
      "--late <rule>",
      "rows from before the latest time count at it, with a note, or are refused (default: accept)",
      ["accept", "reject"],
    ),
  ],
  async open({ k, restarts, ...settings }, run, saved) {
    const { CluStream } = await import("@shoal/clustream");
    const model = saved
      ? CluStream.load(saved, run)
      : new CluStream({ ...settings, ...run } satisfies CluStreamOptions);
    return {
      options: model.options,
      save: () => model.save(),
      microClusters: () => model.microClusters(),
      update: (points, time) =>
        model.update(points, typeof time === "object" ? { times: time } : { time }),
      cluster: (horizon) =>
        model.cluster({
          k: k === undefined ? undefined : Math.min(k as number, model.points),
          restarts: restarts as number | undefined,
          horizon,
        }),
    };
  },
};
