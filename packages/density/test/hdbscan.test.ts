import { expectError, expectSamePartition, testEngine } from "@shoal/conformance";
import { asRows, asSparse, blobs } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { describe, expect, it } from "vitest";
import { hdbscan } from "../src/index.js";
import { HDBSCAN_CASES } from "./peer/cases.js";
import recorded from "./peer/recorded.json";
import { clumps, grown, nearestOf, numbersOf, plainDbscan, squared } from "./plain.js";

it.each(Object.keys(HDBSCAN_CASES))("has scikit-learn's labels and strengths: %s", async (name) => {
  const { labels, strengths, k } = await hdbscan(...HDBSCAN_CASES[name]);
  const [theirs, expected] = [recorded.hdbscan[name].labels, recorded.hdbscan[name].strengths].map(
    numbersOf,
  );
  expect(k).toBe(Math.max(...theirs) + 1);
  // A point whose core distance is the bridge between two clusters may fall to either side.
  expect(adjustedRand(theirs, labels)).toBeGreaterThan(0.99);
  expect(expected.filter((x, row) => Math.abs(x - strengths[row]) > 1e-3).length).toBeLessThan(2);
});

/** The partition that the tree has at a radius, with −1 for the points that have left it. */
function cutAt({ parents, radii, pointNodes, pointRadii }, radius) {
  return pointNodes.map((last, row) => {
    let node = last;
    while (radii[node] <= radius) node = parents[node];
    return pointRadii[row] <= radius || node !== last ? node : -1;
  });
}

describe.each([
  [2, 5, (x) => x],
  [2, 4, (x) => Math.round(3 * x)],
  [3, 36, Math.round],
  [26, 6, Math.round],
])("in %i columns with %i points for a core", (columns, minPoints, change) => {
  const some = clumps(280, columns, minPoints, change);
  const rows = [...some, ...some.slice(0, 30)];

  it("the tree holds DBSCAN's clusters of core points at each radius", async () => {
    const { tree } = await hdbscan(rows, { minClusterSize: 8, minPoints });
    const sorted = tree.pointRadii.toSorted();
    for (const rank of [40, 120, 200, 270, 300]) {
      const radius = sorted[rank] * (1 + 1e-9);
      const { labels, core } = plainDbscan(rows, radius, minPoints);
      const kept = labels.map((label, row) => (core[row] ? label : -1));
      const isLarge = (label) => kept.filter((other) => other === label).length >= 8;
      expectSamePartition(
        cutAt(tree, radius),
        kept.map((label) => (isLarge(label) ? label : -1)),
      );
    }
    tree.sizes.forEach((size, node) => {
      const below = tree.sizes.reduce(
        (sum, x, child) => sum + (tree.parents[child] === node ? x : 0),
        0,
      );
      expect(below + tree.pointNodes.filter((last) => last === node).length).toBe(size);
      expect(tree.stabilities[node]).toBeGreaterThan(0);
    });
  });

  it("sparse rows give the same, and equal rows share all their results", async () => {
    const result = await hdbscan(rows, { minPoints });
    expect(
      adjustedRand(result.labels, (await hdbscan(asSparse(rows), { minPoints })).labels),
    ).toBeGreaterThan(0.98);
    for (const values of [result.labels, result.strengths, result.outlierScores]) {
      expect(values.slice(280)).toEqual(values.slice(0, 30));
      expect(values === result.labels || values.every((x) => x >= 0 && x <= 1)).toBe(true);
    }
  });

  it("gives noise the label of the nearest clustered point, when asked", async () => {
    const points = [...clumps(300, columns, 1), ...clumps(4, columns, 2, (x) => 9 * x)];
    const kept = await hdbscan(points, { minPoints });
    const given = await hdbscan(points, { minPoints, noise: "nearest" });
    const clustered = [...points.keys()].filter((row) => kept.labels[row] >= 0);
    expect(kept.labels).toContain(-1);
    expect(given.labels).toEqual(
      Int32Array.from(points, (row) => kept.labels[nearestOf(points, clustered, row)]),
    );
    expect(given.strengths).toEqual(kept.strengths);
    expect(await given.predict([points[0].map(() => 1e6)])).not.toContain(-1);
  });
});

it("has the tree, strengths and outlier scores that are worked out by hand for a line", async () => {
  const rows = [0, 1, 3, 13, 17, 37].map((x) => [x]);
  const result = await hdbscan(rows, { minClusterSize: 2, minPoints: 1 });
  expect([...result.labels]).toEqual([0, 0, 0, 1, 1, -1]);
  expect([...result.strengths]).toEqual([1, 1, 0.5, 1, 1, 0]);
  expect([...result.outlierScores]).toEqual([0, 0, 0.5, 0, 0, 1 - 1 / 20]);
  expect([...result.tree.radii]).toEqual([Infinity, 10, 10]);
  expect([...result.tree.labels]).toEqual([-1, 1, 0]);
  expect([...result.tree.stabilities]).toEqual([0.55, 0.3, 2.2].map((x) => expect.closeTo(x, 12)));
  expect([...(await result.predict([[-9], [-11], [20], [36]]))]).toEqual([0, -1, 1, -1]);
});

it("keeps together the clusters that part below the selection radius", async () => {
  const rows = clumps(300, 2, 2);
  const options = { minPoints: 1, selection: "leaf" };
  const [fine, { labels, k }] = [
    await hdbscan(rows, options),
    await hdbscan(rows, { ...options, selectionRadius: 0.7 }),
  ];
  const near = rows.map((a) => [...rows.keys()].filter((row) => squared(a, rows[row]) < 0.49));
  const parts = grown(
    near,
    rows.map(() => 1),
  ).labels;
  const inLarge = [...rows.keys()].filter(
    (row) => parts.filter((part) => part === parts[row]).length >= 5,
  );
  expect(k).toBeLessThan(fine.k);
  expectSamePartition(
    inLarge.map((row) => labels[row]),
    inLarge.map((row) => parts[row]),
  );
});

it("invents no cluster in an even grid, whose edges all tie", async () => {
  const rows = Array.from({ length: 4900 }, (_, row) => [row % 70, Math.floor(row / 70)]);
  expect((await hdbscan(rows)).k).toBe(0);
  const twice = [...rows, ...rows.map(([x, y]) => [x + 80, y])];
  expect([...(await hdbscan(twice)).labels]).toEqual(twice.map(([x]) => Number(x >= 80)));
});

it("finds only noise among too few points, and one cluster only if that is allowed", async () => {
  for (const size of [1, 2, 4]) {
    const result = await hdbscan(clumps(size, 2, 1), {
      allowSingleCluster: true,
      noise: "nearest",
    });
    expect([result.k, ...result.labels]).toEqual([0, ...Array(size).fill(-1)]);
    expect([...result.outlierScores].filter(Number.isFinite)).toHaveLength(size);
  }
  const equal = Array(20).fill([1, 2]);
  expect((await hdbscan(equal)).k).toBe(0);
  expect(await hdbscan(equal, { allowSingleCluster: true })).toMatchObject({
    k: 1,
    strengths: new Float64Array(20).fill(1),
  });
});

it("takes all-zero rows for noise under cosine", async () => {
  const rows = [...Array(9).fill([0, 0, 0]), ...clumps(100, 3, 1)];
  const result = await hdbscan(rows, { metric: "cosine" });
  expect([...result.labels.subarray(0, 9)]).toEqual(Array(9).fill(-1));
  expect(await result.predict(rows)).toEqual(result.labels);
  expect((await hdbscan(rows, { metric: "cosine", noise: "nearest" })).labels).not.toContain(-1);
  expect((await hdbscan(rows.slice(0, 9), { metric: "cosine" })).k).toBe(0);
});

it("finds the clusters of wide rows through the approximate graph", async () => {
  const { points, truth } = blobs({ rows: 9000, centres: { k: 30, columns: 32, spread: 3 } });
  const strays = asRows(blobs({ rows: 40, centres: [Array(32).fill(0)], deviation: 9 }).points);
  const options = { search: "approximate", minClusterSize: 15, engine: testEngine(2) };
  const result = await hdbscan([...asRows(points), ...strays], { ...options, noise: "nearest" });
  expect(result).toMatchObject({ search: "approximate", k: 30 });
  expectSamePartition(result.labels.subarray(0, 9000), truth);
  expect(result.strengths).toContain(0);
  expect(result.labels).not.toContain(-1);
});

it("refuses sizes that contradict each other", async () => {
  await expectError(
    () => hdbscan([[1]], { minClusterSize: 1 }),
    "INVALID_OPTION",
    /minClusterSize/,
  );
  await expectError(
    () => hdbscan([[1]], { maxClusterSize: 4 }),
    "INVALID_OPTION",
    /at least minClusterSize/,
  );
  await expectError(
    () => hdbscan([[1]], { maxClusterSize: 9, selection: "leaf" }),
    "INVALID_OPTION",
    /selection/,
  );
});
