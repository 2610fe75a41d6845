import type { Trial } from "@shoal/bench";
import type { Clustering, DensePoints } from "@shoal/data";
import { type Engine, createEngine } from "@shoal/engine";
import { adjustedRand } from "@shoal/metrics";
import { stsc, stscTiled } from "@shoal/stsc";

const contender =
  (cluster: (points: DensePoints, engine: Engine) => Promise<Clustering>) =>
  ({
    data,
    rows,
    columns,
    truth,
    threads,
  }: DensePoints & { truth: Int32Array; threads: number }): Trial<Clustering> => {
    const engine = createEngine({ threads });
    return {
      run: () => cluster({ data, rows, columns }, engine),
      score: ({ k, labels }) => ({ k, adjustedRand: adjustedRand(truth, labels) }),
    };
  };

export const whole = contender((points, engine) =>
  stsc(points, { minClusters: 30, maxClusters: 40, engine }),
);
export const tiled = contender((points, engine) => stscTiled(points, { engine }));
