import { type Contender, compare, target } from "@shoal/bench";
import { type Labelled, gridOfClusters, scatteredClusters } from "@shoal/generators";

const node = new URL("contenders.js", import.meta.url);
const python = new URL("../peers.py", import.meta.url);
const spectral = new URL("../../../spectral/bench/peers.py", import.meta.url);
const flat = ({ points, truth }: Labelled): Record<string, unknown> => ({ ...points, truth });

const whole = await compare(
  "STSC: 3,600 points in 36 clusters, range 30 to 40",
  () => ({ ...flat(gridOfClusters(36)), k: 36, options: {} }),
  [
    { name: "shoal", module: node, entry: "whole" },
    ...["arpack", "lobpcg", "amg"].map((solver) => ({
      name: `scikit-learn ${solver}, told k`,
      module: spectral,
      entry: "sklearn",
      parameters: { solver },
      repeats: 3,
    })),
  ],
);
if (whole)
  target(
    "times scikit-learn's speed",
    Math.min(...whole.slice(1).map(({ median }) => median)) / whole[0].median,
    { atLeast: 1 },
  );

const tiled: Contender = { name: "shoal", module: node, entry: "tiled" };

for (const [layout, generate] of [
  ["on a grid", gridOfClusters],
  ["scattered", scatteredClusters],
] as const) {
  const standings = await compare(
    `tiled STSC: 100,000 points in 1,000 clusters, ${layout}`,
    () => flat(generate(1000)),
    [
      tiled,
      { ...tiled, name: "shoal, 1 thread", parameters: { threads: 1 } },
      { name: "scikit-learn HDBSCAN", module: python, entry: "hdbscan", slow: true },
    ],
  );
  const large = await compare(
    `tiled STSC: 1M points in 10,000 clusters, ${layout}`,
    () => flat(generate(10_000)),
    [{ ...tiled, slow: true }],
  );
  if (!standings) continue;
  const [ours, single, peer] = standings;
  target("error in k, %", Math.abs(ours.scores.k - 1000) / 10, { atMost: 1 });
  target("adjusted Rand", ours.scores.adjustedRand, { atLeast: 0.99 });
  target("time over HDBSCAN's", ours.median / peer.median, { atMost: 3 });
  target("speed-up on two threads", single.median / ours.median, { atLeast: 1.7 });
  if (!large) continue;
  target("time for 10× the points", large[0].median / ours.median, { atMost: 13 });
  target("peak memory for 1M points, GB", large[0].peakBytes / 1e9, { atMost: 2 });
}
