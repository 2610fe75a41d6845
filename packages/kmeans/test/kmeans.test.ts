import { expectError, expectSameBits, expectSamePartition, testEngine } from "@shoal/conformance";
import { withWorkspace } from "@shoal/engine/internal";
import { Random, asFlat, asRows, asSparse, blobs, uniform } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bisectingKMeans, kmeans } from "../src/index.js";
import { euclideanSpace, lloyd } from "../src/internal.js";

const squared = (a, b) => a.reduce((sum, x, j) => sum + (x - b[j]) ** 2, 0);

/** Lloyd's algorithm as in a textbook. Gives nothing if a cluster empties. */
function textbook(rows, centroids, iterations) {
  const assign = () =>
    rows.map((row) => {
      const distances = centroids.map((centroid) => squared(row, centroid));
      return distances.indexOf(Math.min(...distances));
    });
  let labels = assign();
  for (let i = 0; i < iterations && new Set(labels).size === centroids.length; i++) {
    centroids = centroids.map((_, c) => {
      const members = rows.filter((_, row) => labels[row] === c);
      return members[0].map(
        (_, j) => members.reduce((sum, row) => sum + row[j], 0) / members.length,
      );
    });
    labels = assign();
  }
  const inertia = rows.reduce((sum, row, i) => sum + squared(row, centroids[labels[i]]), 0);
  return new Set(labels).size === centroids.length ? { labels, centroids, inertia } : undefined;
}

const SHAPES = {
  round: (value) => value,
  "heavy-tailed": (value) => value * Math.exp(2 * Math.abs(value)),
  "mostly zero": (value) => (Math.abs(value) > 1.9 ? value : 0),
};

describe("skipping by bounds", () => {
  const problem = fc.record({
    rows: fc.integer({ min: 100, max: 500 }),
    columns: fc.integer({ min: 1, max: 40 }),
    k: fc.integer({ min: 2, max: 45 }),
    shape: fc.constantFrom("round", "heavy-tailed"),
    single: fc.boolean(),
    seed: fc.nat(),
  });

  it.each(["plain", "tiled", "bounded", "gridded", "screened"])(
    "the %s search equals textbook Lloyd",
    (method) =>
      fc.assert(
        fc.asyncProperty(problem, async ({ rows, columns, k, shape, single, seed }) => {
          const { points } = blobs({ rows, centres: { k: 6, columns, spread: 1 }, seed });
          const shaped = points.data.map(SHAPES[shape]);
          const input = { ...points, data: single ? Float32Array.from(shaped) : shaped };
          const start = asRows(input).slice(0, k);
          const expected = textbook(asRows(input), start, 12);
          fc.pre(expected !== undefined);
          await withWorkspace({}, input, async (work) => {
            const space = await euclideanSpace(work, await work.load(input));
            const fit = await lloyd(space, asFlat(start).data, new Random(0), {
              method,
              maxIterations: 12,
              tolerance: 0,
            });
            expect([...(await work.read(fit.labels))]).toEqual(expected.labels);
            expect(fit.inertia / expected.inertia).toBeCloseTo(1, 9);
          });
        }),
        { seed: 2, numRuns: 40 },
      ),
  );

  it("sparse rows give the result of the same rows dense", async () => {
    const { points } = blobs({ rows: 600, centres: { k: 5, columns: 120, spread: 0.7 } });
    const rows = asRows({ ...points, data: points.data.map(SHAPES["mostly zero"]) });
    const options = { init: textbook(rows, rows.slice(0, 3), 1).centroids, tolerance: 0 };
    const [sparse, dense] = [await kmeans(asSparse(rows), options), await kmeans(rows, options)];
    expect(sparse.labels).toEqual(dense.labels);
    expect(sparse.inertia).toBeCloseTo(dense.inertia, 6);
  });

  it("the screened search gives the same bits at any thread count", async () => {
    const points = uniform(20_000, 24);
    const run = (threads) =>
      kmeans(points, { k: 40, maxIterations: 8, engine: testEngine(threads) });
    expectSameBits(await run(3), await run(1));
  });

  it("a mean stays precise after a huge outlier has left its cluster", async () => {
    const { centroids } = await kmeans([[0.001], [0.002], [0.003], [4e11], [5e11], [5e11]], {
      init: [[0], [9e11]],
      tolerance: 0,
    });
    expect(centroids[0][0]).toBeCloseTo(0.002, 12);
  });
});

describe("kmeans", () => {
  const { points, truth } = blobs({ rows: 600, centres: { k: 4, columns: 3, spread: 30 } });
  const rows = asRows(points);

  it("seeds well enough to find 40 separate clusters in one run", async () => {
    const many = blobs({ rows: 4000, centres: { k: 40, columns: 10, spread: 20 } });
    for (const seed of [1, 2, 3])
      expectSamePartition(
        (await kmeans(many.points, { k: 40, restarts: 1, seed })).labels,
        many.truth,
      );
  });

  it("gets no worse with more restarts, and sometimes better", async () => {
    const inertias = [];
    for (const restarts of [1, 3, 20])
      inertias.push((await kmeans(uniform(300, 2), { k: 12, restarts, init: "random" })).inertia);
    expect(inertias).toEqual(inertias.toSorted((a, b) => b - a));
    expect(inertias[2]).toBeLessThan(inertias[0]);
  });

  it("takes a weight as that many copies of the row", async () => {
    const cloud = asRows(uniform(200, 3));
    const weights = cloud.map((_, row) => row % 4);
    const init = [cloud[1], cloud[2], cloud[3]];
    const weighted = await kmeans(cloud, { init, weights, tolerance: 0 });
    const repeated = await kmeans(
      cloud.flatMap((row, i) => new Array(weights[i]).fill(row)),
      { init, tolerance: 0 },
    );
    expect(weighted.centroids.flat()).toEqual(
      repeated.centroids.flat().map((x) => expect.closeTo(x, 12)),
    );
    expect(weighted.inertia).toBeCloseTo(repeated.inertia, 10);
    expect(weighted.sizes).toEqual(repeated.sizes);
  });

  it("never seeds on a row of weight 0", async () => {
    const { centroids } = await kmeans([[0], [1], [1e6]], { k: 3, weights: [1e-200, 1e-200, 0] });
    expect(centroids.flat().sort()).toEqual([0, 1]);
  });

  it("refuses bad weights and starting centroids", async () => {
    const weights = rows.map(() => 1);
    await expectError(
      () => kmeans(rows, { k: 2, weights: weights.with(5, -1) }),
      "INVALID_INPUT",
      /row 5 is -1/,
    );
    await expectError(
      () => kmeans(rows, { k: 2, weights: [1] }),
      "INVALID_INPUT",
      /1 weights for 600/,
    );
    await expectError(
      () => kmeans(rows, { k: 2, weights: weights.fill(0) }),
      "INVALID_INPUT",
      /all weights are 0/,
    );
    await expectError(
      () => kmeans(rows, { k: 3, init: rows.slice(0, 2) }),
      "INVALID_OPTION",
      /2, the rows of init/,
    );
    await expectError(() => kmeans(rows, { init: [[1], [2]] }), "INVALID_OPTION", /3 columns/);
    await expectError(() => kmeans(rows, {}), "INVALID_OPTION", /k is required/);
  });

  it.each([
    ["coincide", [rows[0], rows[0], rows[0], rows[0]]],
    ["lie far from every point", [rows[0], [1e6, 0, 0], [0, 1e6, 0], [0, 0, 1e6]]],
  ])("reseeds starting centroids that %s", async (_, init) => {
    expectSamePartition((await kmeans(rows, { init })).labels, truth);
  });

  it("ends with each centroid at its cluster's mean", async () => {
    const { centroids, converged } = await kmeans(rows, { k: 6, tolerance: 0 });
    expect(converged).toBe(true);
    expect(textbook(rows, centroids, 1).centroids.flat()).toEqual(
      centroids.flat().map((x) => expect.closeTo(x, 10)),
    );
  });

  it.each([kmeans, bisectingKMeans])(
    "%o predicts its own labels, whatever the caller does to the result",
    async (method) => {
      const cloud = uniform(500, 3);
      const result = await method(cloud, { k: 9 });
      result.centroids[0].fill(9);
      expect(await result.predict(cloud)).toEqual(result.labels);
      expect(structuredClone(result).k).toBe(9);
      await expectError(
        () => result.predict([[1, 2]]),
        "INVALID_INPUT",
        /2 columns, but the model has 3/,
      );
    },
  );
});

describe("bisectingKMeans", () => {
  it("splits the cluster of largest inertia, not the largest cluster", async () => {
    const { labels } = await bisectingKMeans([[0], [0.1], [0.2], [0.3], [0.4], [100], [110]], {
      k: 3,
    });
    expectSamePartition(labels, [0, 0, 0, 0, 0, 1, 2]);
  });

  it("reports centroids, sizes and inertia that agree with its labels", async () => {
    const { points, truth } = blobs({ rows: 900, centres: { k: 9, columns: 12, spread: 10 } });
    const { labels, centroids, sizes, inertia } = await bisectingKMeans(points, { k: 9 });
    expect(adjustedRand(truth, labels)).toBe(1);
    expect(sizes).toEqual(new Array(9).fill(100));
    expect(inertia).toBeCloseTo(
      asRows(points).reduce((sum, row, i) => sum + squared(row, centroids[labels[i]]), 0),
      6,
    );
  });
});
