// Except with default options, contenders that take a start get the same one, and at most 20 iterations.
import { type Contender, compare, embed, fastest, target } from "@shoal/bench";
import { type DensePoints, Random } from "@shoal/data";
import {
  blobs,
  embeddings,
  hasPublicData,
  readDocuments,
  readKdd,
  uniform,
} from "@shoal/generators";
import { kmeans } from "@shoal/kmeans";

const node = new URL("contenders.js", import.meta.url);
const python = new URL("../peers.py", import.meta.url);

const isNode24 = Number.parseInt(process.versions.node) >= 24;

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
  { name: "ml-kmeans", module: node, entry: "mlKmeans", slow: true, limit: 30 },
  { name: "skmeans", module: node, entry: "skmeans", slow: true, limit: 30 },
  {
    name: "kmeans-wasm (its own start)",
    module: node,
    entry: "kmeansWasm",
    slow: true,
    limit: 30,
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

await race("300k × 31", gaussians(3e5, 31, 45, 0.6), 45, isNode24 ? 2.5 : 2);
await race("800k × 6", gaussians(8e5, 6, 9, 1), 9, 3);

/** From random rows, as SuperKMeans starts. It and faiss never stop early, so they are told when to. */
async function raceOnEmbeddings(title: string, make: () => DensePoints, k: number): Promise<void> {
  const input = async (): Promise<Record<string, unknown>> => {
    const points = make();
    const { data, rows, columns } = points;
    const init = Array.from(new Random(1).sample(rows, k), (row) =>
      Array.from(data.subarray(row * columns, (row + 1) * columns)),
    );
    const { iterations } = await kmeans(points, { init, maxIterations: 20, tolerance: 0 });
    return { ...points, k, iterations, start: Float64Array.from(init.flat()) };
  };
  const repeats = k > 500 ? 3 : 7;
  const standings = await compare(`k-means: ${title}, k = ${k}`, input, [
    { name: "shoal", module: node, entry: "shoal", repeats: 7 },
    // Its Elkan solver takes twice as long or more on these.
    {
      name: "scikit-learn lloyd",
      module: python,
      entry: "sklearn",
      parameters: { algorithm: "lloyd" },
      repeats,
    },
    { name: "faiss", module: python, entry: "faiss", repeats },
    { name: "SuperKMeans (its own start)", module: python, entry: "superkmeans", repeats },
  ]);
  if (!standings) return;
  const [ours, ...peers] = standings;
  target("times the fastest peer's speed", fastest(peers, "").median / ours.median, {
    atLeast: isNode24 ? 2 : 1.2,
  });
}

async function raceWithDefaults(
  title: string,
  make: () => DensePoints,
  k: number,
  goal?: number,
): Promise<void> {
  const standings = await compare(
    `k-means with default options: ${title}, k = ${k}`,
    () => ({ ...make(), k }),
    [
      { name: "shoal", module: node, entry: "shoal", repeats: k > 500 ? 3 : 5 },
      {
        name: "scikit-learn",
        module: python,
        entry: "sklearn_defaults",
        repeats: 3,
        slow: k > 500,
      },
    ],
  );
  if (!standings || !goal) return;
  const [ours, peer] = standings;
  target("times scikit-learn's speed", peer.median / ours.median, { atLeast: goal });
  target("inertia over scikit-learn's", ours.scores.inertia / peer.scores.inertia, { atMost: 1 });
}

await raceWithDefaults("100k × 128", wide, 256);

const headlines = (): DensePoints => embed("news-titles", readDocuments("news-titles").texts);
for (const k of hasPublicData() ? [20, 152, 1000] : []) {
  await raceOnEmbeddings("11,109 headlines", headlines, k);
  await raceWithDefaults("11,109 headlines", headlines, k, isNode24 ? 3 : 2);
}
await raceOnEmbeddings("10,000 × 1,536, generated", () => embeddings(10_000, 1536).points, 152);

const streaming = { module: new URL("streaming.js", import.meta.url), entry: "update", repeats: 3 };
const updates = await compare(
  "StreamingKMeans: a batch of 1M × 10, k = 10",
  () => {
    const { points, truth } = blobs({
      rows: 2e6,
      centres: { k: 10, columns: 10, spread: 2 },
      shuffled: true,
    });
    return { ...points, truth, k: 10 };
  },
  [
    { name: "a later batch", ...streaming },
    { name: "the first batch", ...streaming, parameters: { first: true } },
  ],
);
for (const { name, median } of updates ?? []) target(`seconds for ${name}`, median, { atMost: 10 });
