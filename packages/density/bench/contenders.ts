import type { Trial } from "@shoal/bench";
import type { DensePoints } from "@shoal/data";
import { dbscan, hdbscan } from "@shoal/density";
import { createEngine } from "@shoal/engine";
import { withWorkspace } from "@shoal/engine/internal";
import { asRows } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { spanningTree } from "@shoal/neighbours/internal";
import densityClustering from "density-clustering";
import { HDBSCAN } from "hdbscan-ts";

interface Given extends DensePoints {
  readonly data: Float64Array;
  readonly truth: Int32Array;
  readonly threads: number;
  readonly minPoints: number;
  readonly radius: number;
}

type Labels = Int32Array | number[];

const pointsOf = ({ data, rows, columns }: Given): Pick<Given, "data" | "rows" | "columns"> => ({
  data,
  rows,
  columns,
});

function labelling({ truth }: Given, run: () => Labels | Promise<Labels>): Trial<Labels> {
  return {
    run,
    score: (labels) => ({
      k: new Set(labels).add(-1).size - 1,
      noise: labels.filter((label) => label < 0).length,
      adjustedRand: adjustedRand(truth, labels),
    }),
  };
}

export function shoalHdbscan(given: Given): Trial<Labels> {
  const options = {
    minClusterSize: given.minPoints,
    engine: createEngine({ threads: given.threads }),
  };
  return labelling(given, async () => (await hdbscan(pointsOf(given), options)).labels);
}

export function shoalDbscan(given: Given): Trial<Labels> {
  const { radius, minPoints, threads } = given;
  const options = { radius, minPoints, engine: createEngine({ threads }) };
  return labelling(given, async () => (await dbscan(pointsOf(given), options)).labels);
}

export function shoalSpanning(given: Given): Trial<Float64Array> {
  const engine = createEngine({ threads: given.threads });
  const points = pointsOf(given);
  return {
    run: () =>
      withWorkspace(
        { engine },
        points,
        async (work) => (await spanningTree(work, await work.load(points))).lengths,
      ),
    score: (lengths) => ({ length: lengths.reduce((total, length) => total + length) }),
  };
}

export function hdbscanTs(given: Given): Trial<Labels> {
  const [rows, { minPoints }] = [asRows(pointsOf(given)), given];
  return labelling(given, () =>
    new HDBSCAN({ minClusterSize: minPoints, minSamples: minPoints }).fit(rows),
  );
}

export function densityClusteringDbscan(given: Given): Trial<Labels> {
  const rows = asRows(pointsOf(given));
  return labelling(given, () => {
    const labels = new Int32Array(given.rows).fill(-1);
    const clusters = new densityClustering.DBSCAN().run(rows, given.radius, given.minPoints);
    clusters.forEach((members, label) => members.forEach((row) => (labels[row] = label)));
    return labels;
  });
}
