// A long call for each algorithm, at a large size or a large k. Each makes its input first.
import { Affect } from "@shoal/affect";
import { CluStream } from "@shoal/clustream";
import { dep } from "@shoal/dep";
import type { RunOptions } from "@shoal/engine";
import { EvolutionaryKMeans } from "@shoal/evolutionary-kmeans";
import {
  type Csr,
  type FlatPoints,
  Random,
  blobs,
  gridOfClusters,
  plantedPartition,
  uniform,
} from "@shoal/generators";
import { bisectingKMeans, kmeans } from "@shoal/kmeans";
import { Pcm, Pcq } from "@shoal/pcm";
import { kmpso, psovw } from "@shoal/pso";
import { spectral } from "@shoal/spectral";
import { stsc, stscTiled } from "@shoal/stsc";

export type Call = (options: RunOptions) => Promise<unknown>;

export function cloud(rows: number, columns: number, k: number): FlatPoints {
  return blobs({ rows, centres: { k, columns, spread: 3 } }).points;
}

/** Rows of 40 entries, one in each fortieth of the columns. */
function sparseRows(rows: number, columns: number): Csr {
  const [random, length] = [new Random(1), 40];
  const band = Math.floor(columns / length);
  return {
    columns,
    indptr: new Int32Array(rows + 1).map((_, row) => row * length),
    indices: new Int32Array(rows * length).map(
      (_, at) => (at % length) * band + random.below(band),
    ),
    values: new Float64Array(rows * length).map(() => random.uniform()),
  };
}

const network = (nodes: number, groups: number) =>
  plantedPartition({ nodes, edges: 8 * nodes, groups, mixing: 0.2 }).graph;

function on<Input>(
  make: () => Input,
  call: (input: Input, options: RunOptions) => Promise<unknown>,
): () => Call {
  return () => {
    const input = make();
    return (options) => call(input, options);
  };
}

async function twice<Input>(
  model: { step(input: Input): Promise<unknown> },
  input: Input,
): Promise<void> {
  await model.step(input);
  await model.step(input);
}

export const HEAVY_CALLS: Record<string, () => Call> = {
  "kmeans, 500,000 × 16, k = 1,000": on(
    () => cloud(500_000, 16, 1000),
    (points, run) => kmeans(points, { ...run, k: 1000, init: "random" }),
  ),
  "kmeans, sparse 60,000 × 50,000, k = 700": on(
    () => sparseRows(60_000, 50_000),
    (points, run) => kmeans(points, { ...run, k: 700, init: "random" }),
  ),
  "bisectingKMeans, 500,000 × 16, k = 200": on(
    () => cloud(500_000, 16, 200),
    (points, run) => bisectingKMeans(points, { ...run, k: 200 }),
  ),
  "spectral, 2,000 × 8, k = 600": on(
    () => cloud(2000, 8, 1),
    (points, run) => spectral(points, { ...run, k: 600 }),
  ),
  "spectral, 1,000,000 × 3, k = 10": on(
    () => uniform(1_000_000, 3),
    (points, run) => spectral(points, { ...run, k: 10 }),
  ),
  "spectral, 200,000 nodes, k = 50": on(
    () => network(200_000, 50),
    (graph, run) => spectral(graph, { ...run, k: 50 }),
  ),
  "EvolutionaryKMeans, 300,000 × 8, k = 500": on(
    () => cloud(300_000, 8, 500),
    (points, run) => twice(new EvolutionaryKMeans({ ...run, k: 500 }), { points }),
  ),
  "Affect, 200,000 × 8, k = 100": on(
    () => cloud(200_000, 8, 100),
    (points, run) => twice(new Affect({ ...run, k: 100 }), { points }),
  ),
  "Affect, 100,000 nodes, k = 20": on(
    () => network(100_000, 20),
    (graph, run) => twice(new Affect({ ...run, k: 20 }), graph),
  ),
  "Pcm, 50,000 × 4, k = 30": on(
    () => cloud(50_000, 4, 30),
    (points, run) => twice(new Pcm({ ...run, k: 30 }), { points }),
  ),
  "Pcq, 100,000 nodes, k = 20": on(
    () => network(100_000, 20),
    (graph, run) => twice(new Pcq({ ...run, k: 20 }), graph),
  ),
  "CluStream, 32 columns, 4,000 micro-clusters": on(
    () => [0, 1, 2].map((seed) => uniform(10_000, 32, seed)),
    async (batches, run) => {
      const stream = new CluStream({ ...run, microClusters: 4000 });
      for (const batch of batches) await stream.update(batch);
      await stream.cluster({ k: 100 });
    },
  ),
  "stsc, 10,000 × 2, up to 120 clusters": on(
    () => gridOfClusters(100).points,
    (points, run) => stsc(points, { ...run, maxClusters: 120 }),
  ),
  "stscTiled, 500,000 × 2": on(() => gridOfClusters(5000).points, stscTiled),
  "stscTiled, tiles of 50,000": on(
    () => uniform(200_000, 2),
    (points, run) => stscTiled(points, { ...run, maxTilePoints: 50_000 }),
  ),
  "dep, 3,000 × 8, full graph": on(
    () => cloud(3000, 8, 5),
    (points, run) => dep(points, { ...run, graph: "full" }),
  ),
  "dep, 200,000 nodes": on(() => network(200_000, 50), dep),
  "kmpso, 100,000 × 50, k = 200": on(
    () => cloud(100_000, 50, 200),
    (points, run) => kmpso(points, { ...run, k: 200 }),
  ),
  "psovw, 20,000 × 500, k = 50": on(
    () => cloud(20_000, 500, 50),
    (points, run) => psovw(points, { ...run, k: 50 }),
  ),
  "psovw, sparse 20,000 × 20,000, k = 20": on(
    () => sparseRows(20_000, 20_000),
    (points, run) => psovw(points, { ...run, k: 20 }),
  ),
};
