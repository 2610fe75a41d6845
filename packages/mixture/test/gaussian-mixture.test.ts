import { expectError, expectSamePartition, testEngine } from "@shoal/conformance";
import { OPEN } from "@shoal/engine/internal";
import { Random, asRows, blobs } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { describe, expect, it } from "vitest";
import { gaussianMixture } from "../src/index.js";
import recorded from "./scikit_learn.json";

const KINDS = ["full", "diagonal", "spherical"];
const { points, fits } = recorded;
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const mapCells = (rows, change) => rows.map((row) => row.map(change));

function expectClose(actual, expected, tolerance = 1e-9) {
  const [a, b] = [actual, expected].map((values) => [values].flat(3));
  expect(a.length).toBe(b.length);
  const gaps = a.map((x, i) => Math.abs(x - b[i]) / (1 + Math.abs(b[i])));
  expect(Math.max(...gaps)).toBeLessThan(tolerance);
}

function separated(rows, k, columns, seed = 1) {
  const { points, truth } = blobs({ rows, centres: { k, columns, spread: 30 }, seed });
  return { rows: asRows(points), truth };
}

describe.each(KINDS)("%s covariances", (covariance) => {
  const { init, ...expected } = fits[covariance];

  it("follow scikit-learn from the same start", async () => {
    const result = await gaussianMixture(points, { covariance, init, regularization: 0 });
    for (const name of ["logLikelihood", "bic", "weights", "centroids", "covariances"]) {
      expectClose(result[name], expected[name]);
    }
    expect(result).toMatchObject({ iterations: expected.iterations, converged: true });
    expect([...result.labels]).toEqual(expected.labels);
    const some = points.filter((_, row) => row % 12 === 0);
    expectClose(await result.probabilities(some), expected.probabilities);
    expectClose(
      [...result.strengths.filter((_, row) => row % 12 === 0)],
      expected.probabilities.map((row) => Math.max(...row)),
    );
    const regularized = await gaussianMixture(points, { covariance, init });
    expectClose(regularized.logLikelihood, expected.logLikelihood, 1e-5);
  });

  it.each([
    [1e-120, 0],
    [1e120, 0],
    [1, 1e9],
  ])("give the same fit at scale %d and offset %d", async (scale, offset) => {
    const moved = mapCells(points, (x) => x * scale + offset);
    const plain = await gaussianMixture(points, { k: 3, covariance });
    const result = await gaussianMixture(moved, { k: 3, covariance });
    expect(result.labels).toEqual(plain.labels);
    expect(await result.predict(moved)).toEqual(plain.labels);
    expectClose(result.logLikelihood + 360 * Math.log(scale), plain.logLikelihood, 1e-6);
    const unscaled = result.covariances.flat(2).map((x) => x / scale / scale);
    expectClose(unscaled, plain.covariances, 1e-5);
    const resumed = await gaussianMixture(moved, { covariance, init: result, maxIterations: 1 });
    expect(Math.abs(resumed.logLikelihood - result.logLikelihood)).toBeLessThan(0.2);
  });

  it.each([1, 2, 5])("find one cluster in one Gaussian of %i columns", async (columns) => {
    const { rows } = separated(300, 1, columns, columns);
    expect((await gaussianMixture(rows, { covariance })).k).toBe(1);
  });

  it("find k beside a constant column", async () => {
    const { rows, truth } = separated(300, 5, 3);
    const padded = rows.map((row) => [...row, 1.7e12]);
    expectSamePartition((await gaussianMixture(padded, { covariance })).labels, truth);
  });

  it("take one row and two", async () => {
    for (const rows of [[[3, 4]], points.slice(0, 2)]) {
      const { k, logLikelihood } = await gaussianMixture(rows, { covariance });
      expect([k, Number.isFinite(logLikelihood)]).toEqual([1, true]);
    }
  });
});

describe("the choice of k", () => {
  it("finds 19 clusters in fewer fits than that, and reports plain BIC", async () => {
    const { rows, truth } = separated(950, 19, 3);
    const { labels, candidates, bic, mayBeMore } = await gaussianMixture(rows);
    expectSamePartition(labels, truth);
    expect(candidates.length).toBeLessThan(19);
    expectClose(Math.min(...candidates.map((candidate) => candidate.bic)), bic);
    expect(mayBeMore).toBe(false);
  });

  it("keeps to its range, and says when it met the top", async () => {
    const { rows } = separated(300, 5, 3);
    expect(await gaussianMixture(rows, { maxClusters: 3 })).toMatchObject({
      k: 3,
      mayBeMore: true,
    });
    expect((await gaussianMixture(rows, { minClusters: 7 })).k).toBe(7);
  });

  const random = new Random(1);
  const around = (mean, deviation = 1) => times(2, () => random.normal(mean, deviation));
  const three = separated(300, 3, 2).rows;
  it.each([
    ["long clusters side by side", 3, (c) => [random.normal(0, 15), random.normal(6 * c, 0.5)]],
    ["near clusters and a very far one", 3, (c) => around([0, 8, 1e7][c])],
    ["rounded values", 2, (c) => around(10 * c).map(Math.round)],
    ["ratings", 2, (c) => around(1.5 + 4 * c, 0.5).map((x) => Math.max(1, Math.round(x)))],
    ["three distinct points", 3, (c) => [5 * c, 5 * c]],
    ["rows that each occur 15 times", 3, (_, row) => three[row % 60]],
    ["a column that is the sum of two", 3, (c) => around(20 * c).concat(0), true],
  ])("is right for %s", async (_, k, draw, withSum) => {
    const truth = times(900, (row) => row % k);
    const rows = truth.map(draw);
    if (withSum) for (const row of rows) row[2] = row[0] + row[1];
    const result = await gaussianMixture(rows);
    expect(result.k).toBe(k);
    expect(adjustedRand(truth, result.labels)).toBeGreaterThan(0.98);
  });
});

it("sees that ratings are rounded when no chunk has more than three of their values", async () => {
  const random = new Random(2);
  const truth = times(2048, (row) => row >> 10);
  const rate = (camp) => Math.min(2, Math.max(0, Math.round(random.normal(1, 0.6)))) + 5 * camp;
  const rows = truth.map((camp) => [rate(camp), rate(camp)]);
  expectSamePartition((await gaussianMixture(rows)).labels, truth);
});

it("asks only for passes that Spark runs where the rows are", async () => {
  const engine = testEngine(1);
  const open = engine[OPEN].bind(engine);
  const sizes = new Set();
  engine[OPEN] = (signal) => {
    const work = open(signal);
    const run = work.run.bind(work);
    work.run = (kernel, over, cost, args) => {
      sizes.add(cost.chunkRows ?? 16);
      return run(kernel, over, cost, args);
    };
    work.gather = () => Promise.reject(new Error("the rows were gathered"));
    return work;
  };
  await gaussianMixture(separated(3000, 2, 2).rows, { engine, maxClusters: 3 });
  // Its smallest partition has 1,024 rows.
  expect(Math.max(...sizes)).toBe(1024);
});

describe("the start", () => {
  const { rows, truth } = separated(90, 3, 2);

  it("keeps the order of given means or labels", async () => {
    const reversed = truth.map((label) => 2 - label);
    const some = reversed.map((label, row) => (row < 30 ? label : -1));
    for (const init of [rows.slice(0, 3).reverse(), { labels: some }]) {
      expect((await gaussianMixture(rows, { init })).labels).toEqual(reversed);
    }
  });

  it("loses a component that labels no row", async () => {
    const init = {
      weights: [1, 1, 1, 0.01],
      centroids: [...rows.slice(0, 3), rows[0]],
      covariances: [1, 1, 1, 1],
    };
    const result = await gaussianMixture(rows, { init, covariance: "spherical" });
    expect(result.labels).toEqual(truth);
    expectClose(result.weights, [1 / 3, 1 / 3, 1 / 3]);
  });

  it("is tried again with restarts, for a likelier fit", async () => {
    const once = await gaussianMixture(points, { k: 6 });
    const often = await gaussianMixture(points, { k: 6, restarts: 8 });
    expect(often.logLikelihood).toBeGreaterThan(once.logLikelihood);
  });

  const one = (matrix) => ({ weights: [1], centroids: [[0, 0]], covariances: [matrix] });
  it.each([
    [{ init: [[0, 0, 0]] }, /2 columns wide/],
    [{ init: [[0, 0]], k: 2 }, /k must be 1/],
    [{ init: { labels: [0] } }, /length 90/],
    [{ init: { labels: times(90, () => -1) } }, /not -1/],
    [{ init: { labels: times(90, () => 0.5) } }, /labels\[0\]/],
    [{ init: one([1, 1]) }, /covariances\[0\]\[0\]/],
    [{ init: one(times(2, (i) => [1 + i, 2 - i])) }, /positive definite/],
    [{ init: one(times(2, (i) => [1, i])) }, /symmetric/],
    [{ init: { ...one(1), weights: [0] } }, /weights\[0\]/],
    [{ k: 2, maxClusters: 4 }, /left out/],
    [{ minClusters: 5, maxClusters: 4 }, /at least minClusters/],
  ])("is checked (%#)", (options, message) =>
    expectError(() => gaussianMixture(rows, options), "INVALID_OPTION", message),
  );
});

it("agrees with itself when maxIterations stops it", async () => {
  const result = await gaussianMixture(points, { k: 3, maxIterations: 2, tolerance: 0 });
  expect(result).toMatchObject({ iterations: 2, converged: false });
  expect(await result.predict(points)).toEqual(result.labels);
});

it("predicts without the engine's memory, and gives finite probabilities to any point", async () => {
  const engine = testEngine(1);
  const result = await gaussianMixture(points, { k: 3, engine });
  const [far] = await result.probabilities([[1e300, -1e300, 1e300]]);
  expectClose(far[0] + far[1] + far[2], 1);
  await expectError(() => result.probabilities([[1]]), "INVALID_INPUT", /1 columns.* has 3/);
  expect(engine.usage().usedBytes).toBe(0);
});

it("refuses full covariances that are too large, and names the way out", () =>
  expectError(() => gaussianMixture([new Float64Array(6000)]), "LIMIT_EXCEEDED", /"diagonal"/));
