import { expectError, expectSameBits, expectSamePartition, testEngine } from "@shoal/conformance";
import { Random, asRows, asSparse, blobs, uniform } from "@shoal/generators";
import { describe, expect, it } from "vitest";
import { agglomerative, cutTree } from "../src/index.js";
import recorded from "./peers.json";

const { points, trees, genie } = recorded;
const LINKAGES = ["single", "ward", "average", "complete", "genie"];
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const sum = (values) => values.reduce((a, b) => a + b, 0);
const euclidean = (a, b) => Math.hypot(...a.map((x, j) => x - b[j]));

function expectClose(actual, expected, tolerance = 1e-11) {
  expect(actual.length).toBe(expected.length);
  const gaps = actual.map((x, i) => (x === expected[i] ? 0 : Math.abs(x / expected[i] - 1)));
  expect(Math.max(...gaps)).toBeLessThan(tolerance);
}

/** The distance of two clusters of rows, by its definition. */
function linkOf(linkage, a, b, distance) {
  if (linkage === "ward") {
    const [p, q] = [a, b].map((rows) =>
      rows[0].map((_, j) => sum(rows.map((r) => r[j])) / rows.length),
    );
    return euclidean(p, q) * Math.sqrt((2 * a.length * b.length) / (a.length + b.length));
  }
  const all = a.flatMap((x) => b.map((y) => distance(x, y)));
  if (linkage === "average") return sum(all) / all.length;
  return linkage === "complete" ? Math.max(...all) : Math.min(...all);
}

/** Each merger joins a nearest pair, at its distance. Unlike equality with a peer, this holds under ties. */
function expectGreedy({ left, right, heights }, rows, linkage, distance = euclidean) {
  const clusters = new Map(rows.map((row, i) => [i, [row]]));
  const [own, least] = [[], []];
  left.forEach((_, i) => {
    const all = [...clusters.values()];
    const links = all.flatMap((a, at) =>
      all.slice(0, at).map((b) => linkOf(linkage, a, b, distance)),
    );
    const [a, b] = [left[i], right[i]].map((node) => clusters.get(node));
    least.push(Math.min(...links));
    own.push(linkOf(linkage, a, b, distance));
    for (const node of [left[i], right[i]]) clusters.delete(node);
    clusters.set(rows.length + i, [...a, ...b]);
  });
  expectClose(heights, own);
  expectClose(heights, least);
}

it.each(trees)("gives SciPy's $linkage tree under $metric", async ({ matrix, ...options }) => {
  const { tree } = await agglomerative(points, { k: 1, ...options });
  expect([tree.left, tree.right, tree.sizes]).toEqual([matrix[0], matrix[1], matrix[3]]);
  expectClose(tree.heights, matrix[2]);
});

it.each(genie)(
  "gives genieclust's $k clusters at $giniThreshold",
  async ({ labels, ...options }) => {
    const result = await agglomerative(points, { linkage: "genie", ...options });
    expectSamePartition(result.labels, labels);
  },
);

it.each([1, 2, 3])("merges as the plain Genie rule does (seed %i)", async (seed) => {
  const rows = asRows(uniform(50, 2, seed)).map((row) => row.map((x) => x ** 3));
  const giniThreshold = 0.15 * seed;
  const { tree } = await agglomerative(rows, { linkage: "genie", giniThreshold });
  let clusters = rows.map((row) => [row]);
  const [sizes, lengths] = [[], []];
  while (clusters.length > 1) {
    const pairs = clusters.flatMap((a, at) => clusters.slice(0, at).map((b) => [a, b]));
    const gini =
      sum(pairs.map(([a, b]) => Math.abs(a.length - b.length))) / (50 * (clusters.length - 1));
    const smallest = Math.min(...clusters.map(({ length }) => length));
    const [[length, a, b]] = pairs
      .filter((pair) => gini <= giniThreshold || pair.some(({ length }) => length === smallest))
      .map((pair) => [linkOf("single", ...pair, euclidean), ...pair])
      .sort(([x], [y]) => x - y);
    clusters = [...clusters.filter((other) => other !== a && other !== b), [...a, ...b]];
    sizes.push(a.length + b.length);
    lengths.push(length);
  }
  expect(tree.sizes).toEqual(sizes);
  expectClose(
    tree.heights,
    lengths.map((_, i) => Math.min(...lengths.slice(i))),
  );
});

describe.each(LINKAGES.slice(0, 4))("%s linkage merges a nearest pair", (linkage) => {
  it.each([1, 2, 3])("among ties and copies (seed %i)", async (seed) => {
    const random = new Random(seed);
    const rows = times(30, () => times(seed, () => random.below(5)));
    expectGreedy((await agglomerative(rows, { linkage })).tree, rows, linkage);
  });

  it("among sparse rows", async () => {
    const random = new Random(1);
    const rows = times(21, () => times(40, () => (random.below(8) ? 0 : random.normal())));
    expectGreedy((await agglomerative(asSparse(rows), { linkage })).tree, rows, linkage);
  });

  if (linkage === "ward") return;
  it("by great circles", async () => {
    const rows = asRows(uniform(20, 2)).map(([a, b]) => [180 * a - 90, 360 * b - 180]);
    const [sin, cos] = [Math.sin, Math.cos].map((f) => (degrees) => f((degrees * Math.PI) / 180));
    const arc = ([a, p], [b, q]) =>
      6371.0088 * Math.acos(sin(a) * sin(b) + cos(a) * cos(b) * cos(p - q));
    const { tree } = await agglomerative(rows, { linkage, metric: "haversine" });
    expectGreedy(tree, rows, linkage, arc);
  });
});

describe.each(LINKAGES)("%s linkage", (linkage) => {
  it("keeps its heights at any scale and far from the origin", async () => {
    const rows = points.map((row) => row.map((x) => Math.round(1024 * x) / 1024));
    const { heights } = (await agglomerative(rows, { linkage })).tree;
    for (const [scale, offset] of [
      [2 ** -600, 0],
      [2 ** 600, 0],
      [1, -1.7e12],
    ]) {
      const moved = rows.map((row) => row.map((x) => x * scale + offset));
      const { tree } = await agglomerative(moved, { linkage });
      expectClose(
        tree.heights.map((height) => height / scale),
        heights,
      );
    }
  });

  it("takes one row, two rows and copies", async () => {
    expect(await agglomerative([[1]], { linkage })).toMatchObject({ k: 1, tree: { heights: [] } });
    expect(await agglomerative([[1], [4]], { linkage, k: 2 })).toMatchObject({
      k: 2,
      tree: { left: [0], right: [1], heights: [3], sizes: [2] },
    });
    const values = [...times(30, () => 0), 1, 1, 5, 5, 9];
    const rows = values.map((x) => [x]);
    expectSamePartition((await agglomerative(rows, { linkage, k: 6 })).labels, values);
  });

  it("cuts far clusters apart when it is not told where", async () => {
    const { points, truth } = blobs({ rows: 200, centres: { k: 5, columns: 6, spread: 50 } });
    expectSamePartition((await agglomerative(points, { linkage })).labels, truth);
  });
});

describe("cutTree", () => {
  it.each(LINKAGES)("cuts a %s tree again after a trip through JSON", async (linkage) => {
    const { tree } = JSON.parse(JSON.stringify(await agglomerative(points, { linkage })));
    for (const k of [1, 2, 7, points.length]) {
      const { labels } = await agglomerative(points, { linkage, k });
      expect(await cutTree(tree, { k })).toEqual({ k, labels });
    }
  });

  it("keeps together what merges at the very height", async () => {
    const { tree, labels } = await agglomerative([[0], [7], [1], [3]], {
      linkage: "single",
      height: 2,
    });
    expect([...labels]).toEqual([0, 1, 0, 0]);
    expect([...(await cutTree(tree, { height: 1.9 })).labels]).toEqual([0, 1, 0, 2]);
  });

  const tree = { left: [0, 2], right: [1, 3], heights: [1, 2], sizes: [2, 3] };
  it.each([
    [null, /equally long/],
    [{ ...tree, left: [0] }, /equally long/],
    [{ ...tree, left: [0, 0] }, /merger 1 .* joins 0/],
    [{ ...tree, right: [3, 1] }, /merger 0 .* joins 3/],
    [{ ...tree, heights: [2, 1] }, /never fall/],
    [{ ...tree, heights: [1, null] }, /null/],
  ])("refuses %j", (bad, message) =>
    expectError(() => cutTree(bad, { k: 1 }), "INVALID_INPUT", message),
  );

  it("refuses options that cannot be met", async () => {
    await expectError(() => cutTree(tree, { k: 4 }), "TOO_FEW_ROWS", /4.*3/);
    await expectError(() => cutTree(tree, { k: 2, height: 1 }), "INVALID_OPTION", /left out/);
    await expectError(() => agglomerative(points, { giniThreshold: 1 }), "INVALID_OPTION", /genie/);
  });
});

it("gives Ward's tree in little memory, with the same bits at any thread count", async () => {
  const many = uniform(3000, 4);
  const engines = [testEngine(1), testEngine(3)];
  const [a, b] = await Promise.all(engines.map((engine) => agglomerative(many, { engine })));
  expectSameBits(a, b);
  // The pairs alone would take 36 MB.
  expect(engines[0].usage().reservedBytes).toBeLessThan(2 ** 24);
  expect(engines[0].usage().usedBytes).toBe(0);
});

it("refuses too many pairs before it allocates them, and counts copies once", async () => {
  const engine = testEngine(1);
  const options = { k: 2, linkage: "average", engine };
  const many = uniform(23_171, 1);
  await expectError(() => agglomerative(many, options), "LIMIT_EXCEEDED", /23170.*23171.*"ward"/);
  expect(engine.usage().reservedBytes).toBeLessThan(2 ** 26);
  expect((await agglomerative({ ...many, data: many.data.map(Math.round) }, options)).k).toBe(2);
});

it("refuses sparse rows that are too wide for Ward's centroids", () => {
  const indices = Int32Array.from(times(41, (i) => i));
  const values = new Float64Array(40).fill(1);
  const wide = { indptr: indices, indices: indices.slice(1), values, columns: 1e6 };
  return expectError(() => agglomerative(wide), "LIMIT_EXCEEDED", /another linkage/);
});
