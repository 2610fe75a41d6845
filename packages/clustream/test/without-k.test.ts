import { Random, blobs, gridOfClusters, uniform, unitTopics } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { describe, expect, it } from "vitest";
import { CluStream } from "../src/index.js";

const normal = (random, means, deviations = []) =>
  means.map((mean, j) => random.normal(mean, deviations[j] ?? 1));
const zeros = (columns) => new Array(columns).fill(0);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const draw = (count, row, seed = 1) => {
  const random = new Random(seed);
  return Array.from({ length: count }, (_, i) => row(random, i));
};

async function clustersOf(points, batches = 1, options = {}) {
  const stream = new CluStream(options);
  const size = points.length / batches;
  for (let start = 0; start < points.length; start += size)
    await stream.update(points.slice(start, start + size));
  return stream.cluster();
}

describe.each([1, 3, 12])("a window of %i batches", (batches) => {
  it.each([
    ["a Gaussian", (random) => normal(random, [0, 0])],
    ["a line", (random) => [random.uniform()]],
    ["a square", (random) => [random.uniform(), random.uniform()]],
    ["a needle in 20 columns", (random) => normal(random, zeros(20), [200])],
    ["a skewed cloud", (random) => normal(random, zeros(3)).map(Math.exp)],
    ["a Gaussian in 100 columns", (random) => normal(random, zeros(100))],
  ])("finds one cluster in %s", async (_, row) => {
    expect((await clustersOf(draw(1200, row), batches)).k).toBe(1);
  });

  it.each([
    ["clusters that touch", (random, c) => normal(random, [5.5 * c, 0])],
    ["long clusters side by side", (random, c) => normal(random, [8 * c, 12 * c], [10])],
    ["uneven widths", (random, c) => normal(random, [[0, 14, 18][c]], [[2.5, 0.2, 0.5][c]])],
    ["constant columns", (random, c) => [...normal(random, [8 * c, 0]), ...zeros(50)]],
    ["repeated points", (_, c) => [c, c * c]],
    ["a far origin", (random, c) => normal(random, [1e12 + 8 * c, 1e12])],
    ["a huge scale", (random, c) => normal(random, [8 * c, 0]).map((x) => x * 1e200)],
    ["a tiny scale", (random, c) => normal(random, [8 * c, 0]).map((x) => x * 1e-200)],
  ])("finds three with %s", async (_, row) => {
    const points = draw(1200, (random, i) => row(random, i % 3));
    const { k, predict } = await clustersOf(points, batches);
    const truth = points.map((_, i) => i % 3);
    expect(k).toBe(3);
    expect(adjustedRand(truth, await predict(points))).toBeGreaterThan(0.95);
  });

  it("finds a cluster with a fiftieth of the points", async () => {
    const points = draw(1200, (random, i) => normal(random, [i % 50 ? 0 : 12, 0]));
    const { weights } = await clustersOf(points, batches);
    expect(weights.sort((a, b) => a - b)).toEqual([24, 1176]);
  });

  it("leaves far outliers out of the clusters", async () => {
    const points = draw(1200, (random, i) =>
      i % 101 ? normal(random, [10 * (i % 2), 0]) : normal(random, [0, 0], [1e6, 1e6]),
    );
    const { centroids, weights, noise, labels } = await clustersOf(points, batches);
    expect(centroids.map(([x]) => Math.abs(Math.round(x))).sort()).toEqual([0, 10]);
    expect([sum(weights), noise, labels.includes(-1)]).toEqual([1188, 12, true]);
  });
});

it("gives the plain means, radii and inertia of the clusters' points", async () => {
  const points = draw(600, (random, i) => normal(random, [30 * (i % 2)]));
  const { centroids, radii, inertia, predict } = await clustersOf(points, 6);
  const labels = await predict(points);
  const squares = centroids.map(([centre], c) => {
    const own = points.flat().filter((_, i) => labels[i] === c);
    expect(centre).toBeCloseTo(sum(own) / 300, 9);
    return sum(own.map((x) => (x - centre) ** 2));
  });
  expect(radii).toEqual(squares.map((total) => expect.closeTo(Math.sqrt(total / 300), 9)));
  expect(inertia).toBeCloseTo(sum(squares), 6);
});

it("finds topics in 128 columns, and 25 clusters with 50 micro-clusters", async () => {
  const many = blobs({ rows: 1000, centres: { k: 25, columns: 10, spread: 10 } });
  for (const [{ points, truth }, k] of [
    [unitTopics(1, 6, 128, 150), 6],
    [many, 25],
  ]) {
    const stream = new CluStream();
    await stream.update(points);
    expect((await stream.cluster()).k).toBe(k);
    expect(adjustedRand(truth, await stream.predict(points))).toBeGreaterThan(0.99);
  }
});

it("finds clusters among more outliers than it has cells", async () => {
  const points = draw(3000, (random, i) =>
    normal(random, [12 * (i % 3), ...zeros(9)], i % 10 ? [] : new Array(10).fill(1e4)),
  );
  const stream = new CluStream();
  await stream.update(points, { times: points.map((_, i) => i) });
  expect(await stream.cluster({ horizon: 1000 })).toMatchObject({ k: 3, noise: 100 });
});

it.each(["segments", "subtraction"])("follows a birth and an end under %s", async (windows) => {
  const stream = new CluStream({ windows });
  for (let time = 1; time <= 12; time++) {
    const alive = [0, 1, ...(time <= 8 ? [2] : []), ...(time > 4 ? [3] : [])];
    const row = (random, i) => normal(random, [15 * alive[i % alive.length], 0.2 * time]);
    await stream.update(draw(600, row, time));
  }
  const ends = [4, 8, 12].map((end) => ({ horizon: 2, end }));
  const birth = await stream.compare({ before: ends[0], after: ends[1] });
  const end = await stream.compare({ before: ends[1], after: ends[2] });
  expect([birth.before.k, birth.after.k, end.after.k]).toEqual([3, 4, 3]);
  expect([...birth.events, ...end.events].map(({ type }) => type)).toEqual(["born", "ended"]);
  expect(birth.after.centroids[birth.events[0].cluster][0]).toBeCloseTo(45, 0);
  expect(end.before.centroids[end.events[0].cluster][0]).toBeCloseTo(30, 0);
  expect((await stream.compare({ before: { ...ends[0], k: 2 }, after: ends[1] })).before.k).toBe(2);
});

it("takes one point, two, equal ones and none", async () => {
  expect(await clustersOf([[3, 4]])).toMatchObject({ k: 1, centroids: [[3, 4]], radii: [0] });
  expect(await clustersOf([[0], [2]])).toMatchObject({ k: 1, centroids: [[1]], noise: 0 });
  expect(await clustersOf(new Array(600).fill([7]), 300)).toMatchObject({ k: 1, weights: [600] });
  const stream = new CluStream();
  await stream.update([[1]]);
  expect((await stream.cluster({ horizon: 1, end: 9 })).k).toBe(0);
});

it("gives the same bits once saved, and stops on abort", async () => {
  const stream = new CluStream();
  for (let seed = 1; seed <= 6; seed++) await stream.update(uniform(300, 2, seed));
  expect(await CluStream.load(await stream.save()).cluster()).toEqual(await stream.cluster());
  const controller = new AbortController();
  const onProgress = () => controller.abort();
  await expect(stream.cluster({ signal: controller.signal, onProgress })).rejects.toThrow(/abort/);
});

it("warns if the summary is too coarse", async () => {
  const stream = new CluStream();
  await stream.update(gridOfClusters(36).points);
  expect((await stream.cluster()).warnings).toEqual([expect.stringMatching(/few centres/)]);
  const swamped = (random, i) => normal(random, [10 * (i % 2), 0], i % 51 ? [] : [1e6, 1e6]);
  expect((await clustersOf(draw(2000, swamped))).warnings[0]).toMatch(/outliers take most/);
  expect(
    (await clustersOf(draw(2000, swamped), 1, { microClusters: 100 })).warnings,
  ).toBeUndefined();
});
