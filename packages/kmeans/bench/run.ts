// Every contender starts from the same k-means++ centroids and takes the same 20 iterations.
import { type Contender, compare, fastest, target } from "@shoal/bench";
import type { DensePoints } from "@shoal/data";
import { blobs, hasPublicData, readKdd, uniform } from "@shoal/generators";
import { kmeans } from "@shoal/kmeans";

const node = new URL("contenders.js", import.meta.url);
const python = new URL("../peers.py", import.meta.url);

const main: Contender[] = [
  { name: "shoal", module: node, entry: "shoal", repeats: 7 },
  { name: "shoal, 1 thread", module: node, entry: "shoal", parameters: { threads: 1 } },
  {
    name: "scikit-learn lloyd",
    module: python,
    entry: "sklearn",
    parameters: { algorithm: "lloyd" },
  },
  {
    name: "scikit-learn elkan",
    module: python,
    entry: "sklearn",
    parameters: { algorithm: "elkan" },
    repeats: 3,
  },
  { name: "faiss (float32)", module: python, entry: "faiss", repeats: 3 },
];
const javascript: Contender[] = [
  { name: "ml-kmeans", module: node, entry: "mlKmeans", slow: true },
  { name: "skmeans", module: node, entry: "skmeans", slow: true },
  {
    name: "kmeans-wasm (its own start)",
    module: node,
    entry: "kmeansWasm",
    slow: true,
    limit: 120,
  },
];

async function race(
  title: string,
  make: () => DensePoints,
  k: number,
  goal?: number,
  withJavascript = false,
): Promise<void> {
  const input = async (): Promise<Record<string, unknown>> => {
    const points = make();
    const { centroids } = await kmeans(points, { k, maxIterations: 1 });
    return { ...points, k, iterations: 20, start: Float64Array.from(centroids.flat()) };
  };
  const standings = await compare(
    `k-means: ${title}, k = ${k}`,
    input,
    withJavascript ? [...main, ...javascript] : main,
  );
  if (!standings) return;
  const [ours, single] = standings;
  const peer = fastest(standings, "scikit-learn");
  if (goal) target("times scikit-learn's speed", peer.median / ours.median, { atLeast: goal });
  target("relative gap in inertia", Math.abs(ours.scores.inertia / peer.scores.inertia - 1), {
    atMost: 1e-4,
  });
  target("speed-up on two threads", single.median / ours.median, { atLeast: 1.7 });
  for (const name of withJavascript ? ["ml-kmeans", "skmeans"] : []) {
    target(`times ${name}'s speed`, fastest(standings, name).median / ours.median, { atLeast: 15 });
  }
}

/** Clusters that overlap, so that no contender converges early. */
const gaussians = (rows: number, columns: number, k: number, spread: number) => (): DensePoints =>
  blobs({ rows, centres: { k, columns, spread }, shuffled: true }).points;
const wide = gaussians(1e5, 128, 256, 0.4);

await race("1M × 5", gaussians(1e6, 5, 8, 1), 8, 2.5, true);
if (hasPublicData()) await race("KDD'99, 494,021 × 34", readKdd, 50, 2, true);
await race("100k × 128, float64", wide, 256, 1, true);
await race(
  "100k × 128, float32",
  () => ({ ...wide(), data: Float32Array.from(wide().data) }),
  256,
  1,
);
await race("uniform 1M × 5", () => uniform(1e6, 5), 8);
await race(
  "uniform 100k × 128, float32",
  () => ({ rows: 1e5, columns: 128, data: Float32Array.from(uniform(1e5, 128).data) }),
  256,
);

await compare(
  "k-means with default options, seeding included: 100k × 128, k = 256",
  () => ({ ...wide(), k: 256 }),
  [
    { name: "shoal", module: node, entry: "shoal", repeats: 3 },
    { name: "scikit-learn", module: python, entry: "sklearn_defaults", repeats: 3 },
  ],
);
