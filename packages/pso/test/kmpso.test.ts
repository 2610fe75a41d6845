import { expectError } from "@shoal/conformance";
import { Random, asRows, asSparse, blobs } from "@shoal/generators";
import { expect, it } from "vitest";
import { kmpso } from "../src/index.js";

const distances = (row, centroids) =>
  centroids.map((centroid) => Math.hypot(...row.map((value, j) => value - centroid[j])));
const sumOfDistances = (rows, centroids) =>
  rows.reduce((sum, row) => sum + Math.min(...distances(row, centroids)), 0);
const rowsOf = (rows, columns, seed = 1) =>
  asRows(blobs({ rows, centres: { k: 4, columns, spread: 2 }, seed }).points);

it.each([
  [37, 1, 1],
  [101, 3, 10],
  [258, 7, 13],
  [64, 16, 25],
])(
  "scores %i rows of %i columns as plain code does, with %i particles",
  async (count, columns, particles) => {
    const rows = rowsOf(count, columns, count);
    for (const points of [rows, asSparse(rows)]) {
      const { fitness, centroids, history, labels } = await kmpso(points, {
        k: 4,
        particles,
        maxIterations: 30,
        polish: false,
      });
      expect(fitness / sumOfDistances(rows, centroids)).toBeCloseTo(1, 8);
      expect(history).toEqual(history.toSorted((a, b) => b - a));
      expect([...labels]).toEqual(
        rows.map((row) => distances(row, centroids)).map((own) => own.indexOf(Math.min(...own))),
      );
    }
  },
);

it.each(["sinusoidal", "linear", "constant", 0.5])(
  "improves on k-means by the swarm alone, with inertia %s",
  async (inertia) => {
    const { history, centroids } = await kmpso([[0], [1], [2], [3], [100]], {
      k: 1,
      inertia,
      polish: false,
    });
    expect(history[0]).toBeCloseTo(157.6);
    expect(centroids[0][0]).toBeCloseTo(2, 1);
  },
);

it("minimises a fitness of the caller's", async () => {
  const farthest = ([[x]]) => Math.max(Math.abs(x), Math.abs(10 - x));
  expect(
    (await kmpso([[0], [1], [2], [10]], { k: 1, fitness: farthest })).centroids[0][0],
  ).toBeCloseTo(5, 2);
});

it("predicts, and continues from an earlier result with its labels", async () => {
  const rows = rowsOf(200, 5);
  const first = await kmpso(rows, { k: 4, maxIterations: 10 });
  expect(await first.predict(rows)).toEqual(first.labels);
  const moved = rows.map((row) => row.map((value) => value + 0.05));
  const next = await kmpso(moved, { init: first, maxIterations: 10 });
  expect(next.labels).toEqual(first.labels);
  expect(next.fitness).toBeLessThan(sumOfDistances(moved, first.centroids));
  await expectError(() => kmpso(rows, { init: first, k: 3 }), "INVALID_OPTION", /k /);
});

it.each([
  [3, 200, 1, 707],
  [3, 200, 1, 1200],
  [3, 200, 5, 500],
  [3, 200, 20, 300],
  [2, 150, 3, 200],
  [8, 100, 6, 300],
])(
  "does as well as the planted centres on %i blobs of %i with %i outliers %i away",
  async (k, size, count, distance) => {
    for (const seed of [1, 2, 3]) {
      const random = new Random(seed);
      const centres = Array.from({ length: k }, (_, c) => [10 * (c >> 1), 10 * (c % 2)]);
      const outliers = Array.from({ length: count }, () => 2 * Math.PI * random.uniform()).map(
        (angle) => [distance * Math.cos(angle), distance * Math.sin(angle)],
      );
      const rows = [...asRows(blobs({ rows: k * size, centres, seed }).points), ...outliers];
      const { fitness } = await kmpso(rows, { k, seed, maxIterations: 5 });
      expect(fitness).toBeLessThan(sumOfDistances(rows, centres));
    }
  },
);

it("leaves an outlier its centroid where that is the least sum of distances", async () => {
  const { points } = blobs({ rows: 200, centres: [[0], [10]] });
  const { centroids } = await kmpso([...asRows(points), [5000]], { k: 2, maxIterations: 5 });
  expect(centroids).toContainEqual([5000]);
});
