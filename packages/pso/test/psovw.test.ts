import { expectSamePartition } from "@shoal/conformance";
import { Random } from "@shoal/data";
import { asRows, subspaceClusters } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { tfidf } from "@shoal/text";
import { expect, it } from "vitest";
import { psovw } from "../src/index.js";

it.each([1, 2, 3])(
  "finds clusters and the columns that they live in, with seed %i",
  async (seed) => {
    const { points, truth } = subspaceClusters({ rows: 600, columns: 41, k: 3, relevant: 5, seed });
    const { labels, topColumns, centroids, weights, fitness, predict } = await psovw(points, {
      k: 3,
    });
    expect(adjustedRand(truth, labels)).toBeGreaterThan(0.97);
    for (const c of [0, 1, 2])
      expect(topColumns[labels[c]].slice(0, 5).map((j) => Math.floor(j / 5))).toEqual([
        c,
        c,
        c,
        c,
        c,
      ]);
    const plain = asRows(points).reduce(
      (sum, row, i) =>
        sum +
        row.reduce(
          (own, x, j) =>
            own + (41 * weights[labels[i]][j]) ** 4 * (x - centroids[labels[i]][j]) ** 2,
          0,
        ),
      0,
    );
    expect(fitness / plain).toBeCloseTo(1, 6);
    expect(await predict(points)).toEqual(labels);
  },
);

// Under "euclidean" the start already finds the subspaces, by weighted k-means. Under "jaccard" it has
// nearly even weights, so only the swarm can tell a cluster's columns from the noise.
it.each([1, 2, 3])(
  "finds each cluster's columns among louder noise only if the swarm moves, with seed %i",
  async (seed) => {
    const random = new Random(seed);
    const truth = Array.from({ length: 150 }, (_, row) => row % 3);
    // Cluster c has columns 2c and 2c + 1. The last four are noise, in every cluster alike.
    const points = truth.map((c) =>
      Array.from({ length: 10 }, (_, j) => {
        if (j < 6) return j >> 1 === c ? 1 + 0.2 * random.uniform() : 0;
        return random.uniform() < 0.3 ? 4 * random.uniform() : 0;
      }),
    );

    /** For each cluster, its own columns' share of the weight (to the power β) on those that it uses. */
    async function ownShares(options) {
      const { labels, weights } = await psovw(points, {
        k: 3,
        metric: "jaccard",
        particles: 20,
        seed,
        ...options,
      });
      expectSamePartition(labels, truth);
      return [0, 1, 2].map((c) => {
        const u = weights[labels[c]].map((weight) => weight ** 4);
        const own = u[2 * c] + u[2 * c + 1];
        return own / u.slice(6).reduce((a, b) => a + b, own);
      });
    }

    // Even weights give a third, and perfect ones 1.
    expect(Math.min(...(await ownShares({})))).toBeGreaterThan(0.8);
    expect(Math.max(...(await ownShares({ maxIterations: 0 })))).toBeLessThan(0.6);
    expect(Math.max(...(await ownShares({ acceleration: 0 })))).toBeLessThan(0.6);
  },
);

const TOPICS = [
  "goal match league striker keeper",
  "oven flour butter sugar dough",
  "orbit rocket planet launch comet",
].map((words) => words.split(" "));

function posts(count, seed) {
  const random = new Random(seed);
  const word = (topic) =>
    random.uniform() < 0.6
      ? TOPICS[topic][random.below(5)]
      : `filler${"abcdefghij"[random.below(10)]}`;
  return Array.from({ length: count }, (_, post) =>
    Array.from({ length: 15 }, () => word(post % 3)).join(" "),
  );
}

it.each([1, 3, 10])(
  "finds topics and their terms with %i particles, and scores them as plain code does",
  async (particles) => {
    const { matrix, terms } = tfidf(posts(91, 1));
    const { labels, topTerms, centroids, weights, fitness } = await psovw(matrix, {
      k: 3,
      terms,
      particles,
    });
    expectSamePartition(
      labels,
      [...labels.keys()].map((post) => post % 3),
    );
    TOPICS.forEach((words, topic) =>
      expect(words).toEqual(expect.arrayContaining(topTerms[labels[topic]].slice(0, 2))),
    );
    const coefficients = Array.from(labels, (label, row) => {
      const x = terms.map(() => 0);
      for (let at = matrix.indptr[row]; at < matrix.indptr[row + 1]; at++)
        x[matrix.indices[at]] = matrix.values[at];
      const dot = (a, b) =>
        a.reduce((sum, value, j) => sum + weights[label][j] ** 4 * value * b[j], 0);
      const z = centroids[label];
      return dot(x, z) / (dot(x, x) + dot(z, z) - dot(x, z));
    });
    expect(fitness).toBeCloseTo(coefficients.reduce((a, b) => a + b) / 91, 4);
  },
);

it("predicts new documents, and continues on them with the same labels", async () => {
  const { matrix, vocabulary } = tfidf(posts(90, 1));
  const first = await psovw(matrix, { k: 3 });
  const later = vocabulary.transform(posts(90, 2));
  expect(await first.predict(later)).toEqual(first.labels);
  expect((await psovw(later, { init: first })).labels).toEqual(first.labels);
});

it("keeps labels when it continues on dense data", async () => {
  const { points } = subspaceClusters({ rows: 300, columns: 20, k: 4, relevant: 5 });
  const first = await psovw(points, { k: 4, maxIterations: 10 });
  const init = { centroids: first.centroids.toReversed(), weights: first.weights.toReversed() };
  expect((await psovw(points, { init, maxIterations: 10 })).labels).toEqual(
    first.labels.map((label) => 3 - label),
  );
});
