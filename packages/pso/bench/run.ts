import { compare, isWanted, median, target } from "@shoal/bench";
import type { Clustering, DensePoints, Points } from "@shoal/data";
import {
  REUTERS_FOUR,
  Random,
  asRows,
  blobs,
  readDocuments,
  readPoints,
  subspaceClusters,
} from "@shoal/generators";
import { bisectingKMeans, kmeans } from "@shoal/kmeans";
import { adjustedRand, fMeasure } from "@shoal/metrics";
import { kmpso, psovw } from "@shoal/pso";
import { tfidf } from "@shoal/text";

const node = new URL("contenders.js", import.meta.url);
const python = new URL("../peers.py", import.meta.url);

const dense = await compare(
  "KMPSO: 200,000 × 30, k = 10, 10 particles, 100 iterations",
  async () => {
    const { points } = blobs({
      rows: 200_000,
      centres: { k: 10, columns: 30, spread: 1 },
      shuffled: true,
    });
    const { centroids } = await kmeans(points, { k: 10 });
    return { ...points, start: Float64Array.from(centroids.flat()), iterations: 100 };
  },
  [
    { name: "shoal", module: node, entry: "swarm", repeats: 3 },
    { name: "NumPy", module: python, entry: "kmpso", repeats: 3 },
  ],
);
if (dense) target("times NumPy's speed", dense[1].median / dense[0].median, { atLeast: 4 });

const sparse = await compare(
  "PSOVW: 3,897 posts, k = 4, 10 particles, 100 iterations",
  async () => {
    const { texts, truth } = readDocuments("20newsgroups-4");
    const { matrix } = tfidf(texts);
    const { labels } = await psovw(matrix, { k: 4, maxIterations: 0 });
    const { indptr, indices, values, columns } = matrix;
    const classes = [...new Set(truth)];
    const arrays = {
      indptr: Int32Array.from(indptr),
      indices: Int32Array.from(indices),
      values: Float64Array.from(values),
    };
    return {
      ...arrays,
      columns,
      start: labels,
      truth: Int32Array.from(truth, (name) => classes.indexOf(name)),
      iterations: 100,
    };
  },
  [
    { name: "shoal", module: node, entry: "weighting", parameters: { seeded: true } },
    { name: "SciPy sparse", module: python, entry: "psovw", repeats: 3 },
    { name: "shoal, finding its own start", module: node, entry: "weighting", repeats: 3 },
  ],
);
if (sparse) target("times SciPy's speed", sparse[1].median / sparse[0].median, { atLeast: 5 });

function sumOfDistances(
  points: DensePoints,
  { labels, centroids }: Clustering & { centroids: number[][] },
): number {
  return asRows(points).reduce(
    (sum, row, i) => sum + Math.hypot(...row.map((value, j) => value - centroids[labels[i]][j])),
    0,
  );
}

if (isWanted("KMPSO beside k-means, medians of 10 seeds")) {
  for (const [name, k] of [
    ["wdbc", 2],
    ["fourty", 40],
    ["diamond9", 9],
  ] as const) {
    const { points, truth } = readPoints(name);
    for (const method of [kmeans, bisectingKMeans, kmpso]) {
      const results = [];
      for (let seed = 0; seed < 10; seed++) results.push(await method(points, { k, seed }));
      const distances = median(results.map((result) => sumOfDistances(points, result)));
      const f = median(results.map(({ labels }) => fMeasure(truth, labels)));
      console.log(
        `${name}, ${method.name}: sum of distances ${distances.toFixed(2)}, F ${f.toFixed(3)}`,
      );
    }
  }
}

if (isWanted("PSOVW on samples of 400 posts, medians of 5 seeds")) {
  for (const skip of [0, 100, 200, 300]) {
    const { texts, truth } = readDocuments("20newsgroups-4", { each: 100, skip });
    const { matrix } = tfidf(texts);
    const scores = [];
    for (let seed = 0; seed < 5; seed++)
      scores.push(fMeasure(truth, (await psovw(matrix, { k: 4, seed })).labels));
    console.log(`posts from ${skip + 1} of each group: F ${median(scores).toFixed(3)}`);
  }
}

interface Problem {
  readonly points: Points;
  readonly truth: ArrayLike<string | number>;
}

/** Four blobs in 6 columns, beside 30 columns of wider noise. */
function noisyColumns(seed: number): Problem {
  const { points, truth } = blobs({ rows: 2000, centres: { k: 4, columns: 6, spread: 3 }, seed });
  const random = new Random(seed, 1);
  const noise = (): number[] => Array.from({ length: 30 }, () => random.normal(0, 5));
  return { points: asRows(points).map((row) => [...row, ...noise()]), truth };
}

function documents({ texts, truth }: ReturnType<typeof readDocuments>): () => Problem {
  const { matrix } = tfidf(texts);
  return () => ({ points: matrix, truth });
}

if (isWanted("PSOVW with and without its swarm: mean adjusted Rand and median time of 5 seeds")) {
  const subspaces = (columns: number, relevant: number) => (seed: number) =>
    subspaceClusters({ rows: 2000, columns, k: 4, relevant, seed });
  const problems: [string, (seed: number) => Problem, "jaccard"?][] = [
    ["3 of 40 columns for each cluster", subspaces(40, 3)],
    ["10 of 100 columns for each cluster", subspaces(100, 10)],
    ['the same under "jaccard"', subspaces(100, 10), "jaccard"],
    ["6 columns and 30 of noise", noisyColumns],
    ["four newsgroups", documents(readDocuments("20newsgroups-4"))],
    ["four Reuters topics", documents(readDocuments("reuters-top10", REUTERS_FOUR))],
  ];
  for (const [name, problemFor, metric] of problems) {
    const methods: Record<string, (points: Points, seed: number) => Promise<Clustering>> = {
      kmeans: (points, seed) => kmeans(points, { k: 4, seed }),
      "maxIterations 0": (points, seed) => psovw(points, { k: 4, seed, metric, maxIterations: 0 }),
      default: (points, seed) => psovw(points, { k: 4, seed, metric }),
    };
    const figures = [];
    for (const [method, run] of Object.entries(methods)) {
      const times = [];
      let score = 0;
      for (let seed = 1; seed <= 5; seed++) {
        const { points, truth } = problemFor(seed);
        const start = performance.now();
        const { labels } = await run(points, seed);
        times.push(performance.now() - start);
        score += adjustedRand(truth, labels) / 5;
      }
      figures.push(`${method} ${score.toFixed(3)} in ${median(times).toFixed(0)} ms`);
    }
    console.log(`${name}: ${figures.join(", ")}`);
  }
}
