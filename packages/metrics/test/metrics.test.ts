import { Random, asRows, asSparse, blobs } from "@shoal/generators";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import * as metrics from "../src/index.js";
import { optimalAssignment } from "../src/internal.js";
import expected from "./scikit_learn.json";

fc.configureGlobal({ seed: 1, numRuns: 200 });
const distance = (a, b) => Math.hypot(...a.map((x, j) => x - b[j]));
const sum = (values) => values.reduce((a, b) => a + b, 0);

describe("agreement with known classes", () => {
  it.each(expected.agreement)(
    "equals scikit-learn's in case %#",
    ({ truth, labels, ...values }) => {
      for (const [name, value] of Object.entries(values))
        expect(metrics[name](truth, labels), name).toBeCloseTo(value, 12);
    },
  );

  it("weights each class's best F by its size", () => {
    // Class a: precision 2/2 and recall 2/3. Class b: precision 1/2 and recall 1.
    expect(metrics.fMeasure([..."aaab"], [0, 0, 1, 1])).toBeCloseTo((3 * 0.8 + 2 / 3) / 4, 12);
  });

  it("stays in range and ignores the labels' names and types", () =>
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(4), fc.nat(4))), (pairs) => {
        const [truth, labels] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
        const renamed = labels.map((label) => [1, "1", "__proto__", null, NaN][label]);
        for (const name of ["nmi", "adjustedRand", "purity", "inversePurity", "fMeasure"]) {
          const value = metrics[name](truth, labels);
          expect(value).toBeGreaterThanOrEqual(name === "adjustedRand" ? -0.5 : 0);
          expect(value).toBeLessThanOrEqual(1);
          expect(metrics[name](truth, renamed)).toBe(value);
          expect(metrics[name](labels, renamed)).toBeCloseTo(1, 12);
        }
      }),
    ));

  it("handles a million distinct labels", () => {
    const distinct = new Int32Array(1e6).map((_, i) => i);
    const halves = distinct.map((i) => i % 2);
    expect(metrics.adjustedRand(distinct, distinct)).toBe(1);
    expect(metrics.adjustedRand(halves, distinct)).toBe(0);
    expect(metrics.adjustedMutualInformation(halves, distinct)).toBe(0);
    expect(metrics.nmi(halves, distinct)).toBeCloseTo(
      (2 * Math.LN2) / (Math.LN2 + Math.log(1e6)),
      9,
    );
  });

  it("adjusts the mutual information of large random labelings to 0", () => {
    const random = new Random(1);
    const [few, many] = [30, 20_000].map((k) => new Int32Array(1e5).map(() => random.below(k)));
    expect(metrics.nmi(few, many)).toBeGreaterThan(0.2);
    expect(metrics.adjustedMutualInformation(few, many)).toBeCloseTo(0, 3);
  });

  it("refuses labelings of different lengths", () => {
    expect(() => metrics.nmi([1, 2], [1])).toThrow(/truth has 2 entries, but labels has 1/);
  });
});

describe("measures on points", () => {
  const { points, truth } = blobs({ rows: 1100, centres: { k: 4, columns: 3, spread: 2 } });
  const rows = asRows(points);
  const padded = (matrix) => matrix.map((row) => [...row, ...new Array(20).fill(0)]);

  it.each(expected.silhouettes)(
    "the silhouette equals scikit-learn's in case %#",
    async ({ points, labels, score }) => {
      expect(await metrics.silhouette(points, labels)).toBeCloseTo(score, 12);
    },
  );

  it("the silhouette equals the plain formula across batches, for sparse and huge values too", async () => {
    const scores = rows.map((row, i) => {
      const means = [0, 1, 2, 3].map(
        (c) =>
          sum(rows.filter((_, j) => truth[j] === c).map((other) => distance(row, other))) /
          (c === truth[i] ? 274 : 275),
      );
      const [own] = means.splice(truth[i], 1);
      return (Math.min(...means) - own) / Math.max(Math.min(...means), own);
    });
    for (const input of [
      points,
      asSparse(padded(rows)),
      rows.map((row) => row.map((x) => x * 1e200)),
    ]) {
      expect(await metrics.silhouette(input, truth)).toBeCloseTo(sum(scores) / 1100, 10);
    }
    expect(await metrics.silhouette(points, truth, { sample: 400 })).toBeCloseTo(
      sum(scores) / 1100,
      1,
    );
  });

  it("the silhouette needs two clusters", async () => {
    await expect(metrics.silhouette([[1], [2]], [0, 0])).rejects.toThrow(/at least 2 clusters/);
  });

  it("ssq and sumOfDistances equal plain sums", async () => {
    const centroids = rows.slice(0, 5);
    const nearest = rows.map((row) =>
      Math.min(...centroids.map((centroid) => distance(row, centroid))),
    );
    expect(await metrics.sumOfDistances(points, centroids)).toBeCloseTo(sum(nearest), 8);
    expect(await metrics.ssq(asSparse(padded(rows)), padded(centroids))).toBeCloseTo(
      sum(nearest.map((d) => d * d)),
      8,
    );
  });
});

it("modularity equals the sum over all pairs of nodes", async () => {
  const random = new Random(1);
  const nodes = [...new Array(12).keys()];
  const edges = Array.from({ length: 50 }, () => [
    random.below(12),
    random.below(12),
    random.uniform(),
  ]);
  const matrix = nodes.map(() => nodes.map(() => 0));
  for (const [a, b, weight] of edges) {
    matrix[a][b] += weight;
    matrix[b][a] += weight;
  }
  const degrees = matrix.map(sum);
  const total = sum(degrees);
  const terms = nodes.flatMap((a) =>
    nodes.map((b) => (a % 3 === b % 3 ? matrix[a][b] - (degrees[a] * degrees[b]) / total : 0)),
  );
  expect(
    await metrics.modularity(
      { edges, nodes },
      nodes.map((node) => node % 3),
    ),
  ).toBeCloseTo(sum(terms) / total, 12);
});

describe("matching", () => {
  it("costs no more than the best of all pairings", () => {
    const size = fc.integer({ min: 1, max: 6 });
    fc.assert(
      fc.property(
        size,
        size,
        fc.array(fc.integer({ min: -5, max: 5 }), { minLength: 36, maxLength: 36 }),
        (rows, columns, costs) => {
          const best = (row, free, skips) => {
            if (row === rows) return 0;
            const paired = free.map(
              (c) =>
                costs[row * columns + c] +
                best(
                  row + 1,
                  free.filter((other) => other !== c),
                  skips,
                ),
            );
            return Math.min(...paired, skips > 0 ? best(row + 1, free, skips - 1) : Infinity);
          };
          const found = [...optimalAssignment(Float64Array.from(costs), rows, columns)];
          expect(new Set(found.filter((c) => c >= 0)).size).toBe(Math.min(rows, columns));
          const cost = sum(found.map((c, row) => (c < 0 ? 0 : costs[row * columns + c])));
          expect(cost).toBe(best(0, [...new Array(columns).keys()], Math.max(0, rows - columns)));
        },
      ),
    );
  });

  it("keeps more objects in place than a greedy matching would", () => {
    expect(metrics.matchClusters([..."aaaaabb"], [0, 0, 0, 1, 1, 0, 0])).toEqual(
      new Map([
        [0, "b"],
        [1, "a"],
      ]),
    );
  });

  it.each([
    ["aabb", "aabb", []],
    ["aaabbb", "aabbbb", []],
    ["aabb", "aaaa", [{ type: "merged", from: ["a", "b"], into: "a" }]],
    ["aaaa", "aabb", [{ type: "split", from: "a", into: ["a", "b"] }]],
    ["aabbcc", "aabbab", [{ type: "ended", cluster: "c" }]],
    ["aaabbb", "aaccbb", [{ type: "born", cluster: "c" }]],
  ])("tells what happened from %s to %s", (previous, current, events) => {
    expect(metrics.clusterEvents([...previous], [...current])).toEqual(events);
  });
});
