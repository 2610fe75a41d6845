import {
  expectError,
  expectSameBits,
  expectSamePartition,
  expectWellFormed,
} from "@shoal/conformance";
import { asRows, gridOfClusters, moons, scatteredClusters, uniform } from "@shoal/generators";
import { Random } from "@shoal/data";
import { withWorkspace } from "@shoal/engine/internal";
import { adjustedRand } from "@shoal/metrics";
import fc from "fast-check";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { TileTree, stscTiled } from "../src/index.js";
import { plantCuts } from "../src/tiles/sample.js";

it.each([gridOfClusters, scatteredClusters])(
  "finds the 100 clusters of %o, and their centres, with default options",
  async (generate) => {
    const { points, truth } = generate(100);
    const { k, labels, centroids, sizes, borderWidth } = await stscTiled(points);
    expect(Math.abs(k - 100)).toBeLessThanOrEqual(1);
    expect(adjustedRand(truth, labels)).toBeGreaterThan(0.99);
    expect(borderWidth.every((width) => width > 3 && width < 8)).toBe(true);
    const members = asRows(points).filter((_, row) => labels[row] === 7);
    expect([sizes[7], centroids[7][1]]).toEqual([
      members.length,
      expect.closeTo(members.reduce((sum, [, y]) => sum + y, 0) / members.length, 9),
    ]);
  },
);

it("gives each point one label, and never cuts a cluster silently, at any tile size and border", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 150, max: 700 }),
      fc.constantFrom(0, 0.5, 2, 5, [1, 6]),
      fc.nat(),
      async (maxTilePoints, borderWidth, seed) => {
        const { points, truth } = gridOfClusters(9, seed);
        const result = await stscTiled(points, { maxTilePoints, borderWidth });
        expectWellFormed(result, 900);
        const { labels, wideClusters, tree } = result;
        const rows = asRows(points);
        for (let c = 0; c < 9; c++) {
          const members = [...labels.keys()].filter((row) => truth[row] === c);
          const found = [...new Set(members.map((row) => labels[row]))].filter(
            (label) => members.filter((row) => labels[row] === label).length >= 10,
          );
          const straddles = new Set(members.map((row) => tree.tileOf(rows[row]))).size > 1;
          if (straddles && found.length > 1)
            expect(found.some((label) => wideClusters.includes(label))).toBe(true);
        }
      },
    ),
    { seed: 1, numRuns: 30 },
  ));

it("joins clusters that are far wider than a tile, and names them", async () => {
  const { points, truth } = moons(8000, 0.05);
  const { labels, wideClusters } = await stscTiled(points, { maxTilePoints: 1000 });
  expect([adjustedRand(truth, labels) > 0.999, wideClusters]).toEqual([true, [0, 1]]);
});

describe("the tree", () => {
  it("cuts at medians, and its tiles hold their points", async () => {
    const points = uniform(1600, 3);
    const tree = (await stscTiled(points, { maxTilePoints: 100 })).tree;
    const counts = tree.tiles.map(({ lower, upper }, tile) => {
      const inside = asRows(points).filter((row) =>
        row.every((x, j) => lower[j] <= x && x < upper[j]),
      );
      expect(inside.every((row) => tree.tileOf(row) === tile)).toBe(true);
      return inside.length;
    });
    expect(counts).toEqual(new Array(16).fill(100));
  });

  it("is nearly as even when it is built from a sample", async () => {
    const points = uniform(40_000, 2);
    const tree = await withWorkspace({}, undefined, async (work) =>
      TileTree.of(
        2,
        await plantCuts(work, await work.load(points), 3000, new Random(1), 4000),
        "euclidean",
      ),
    );
    const counts = tree.tiles.map(() => 0);
    for (const row of asRows(points)) counts[tree.tileOf(row)]++;
    expect(counts).toHaveLength(16);
    expect(Math.max(...counts)).toBeLessThan(3000);
    expect(new Set(counts).size).toBeGreaterThan(1);
  });

  it("can be saved and used again, also where some tiles stay empty", async () => {
    const { points } = gridOfClusters(16);
    const first = await stscTiled(points, { maxTilePoints: 400 });
    const tree = TileTree.load(await first.tree.save());
    expectSameBits(await stscTiled(points, { tree }), first);
    expect((await stscTiled(gridOfClusters(1).points, { tree })).k).toBe(1);
    await expectError(() => stscTiled([[1, 2, 3]], { tree }), "INVALID_INPUT", /3 columns/);
    await expectError(
      () => stscTiled(points, { borderWidth: [1] }),
      "INVALID_OPTION",
      /each of the 2 columns/,
    );
  });

  it("opens as version 1 saved it", async () => {
    const fixture = new URL("fixtures/tree-version-1.shoal", import.meta.url);
    const tree = (await stscTiled(uniform(200, 2), { maxTilePoints: 40 })).tree;
    expect(TileTree.load(readFileSync(fixture))).toMatchObject({
      tiles: tree.tiles,
      metric: "euclidean",
    });
  });

  it("opens as version 2 saved it", async () => {
    const fixture = new URL("fixtures/tree-version-2.shoal", import.meta.url);
    const { tree } = await stscTiled(uniform(200, 2), { maxTilePoints: 40, metric: "haversine" });
    if (process.env.SHOAL_WRITE_FIXTURES && !existsSync(fixture))
      writeFileSync(fixture, await tree.save());
    expect(TileTree.load(readFileSync(fixture))).toMatchObject({
      tiles: tree.tiles,
      columns: 2,
      metric: "haversine",
    });
  });
});

it.each([0, 1e-6])(
  "keeps together places that are each recorded 80 times with a jitter of %s",
  async (jitter) => {
    const random = new Random(3);
    const places = Array.from({ length: 240 }, (_, place) => [
      random.normal(20 * (place % 8)),
      random.normal(),
    ]);
    const rows = places.flatMap((place) =>
      Array.from({ length: 80 }, () => place.map((x) => random.normal(x, jitter))),
    );
    const { labels, tree } = await stscTiled(rows, { maxTilePoints: 100 });
    expect(tree.tiles.length).toBe(4);
    expectSamePartition(
      labels,
      rows.map((_, row) => Math.floor(row / 80) % 8),
    );
  },
);

describe("with another metric", () => {
  const random = new Random(1);
  const centres = [-60, 0, 70].flatMap((latitude) =>
    [180, 170, -170, 20].map((longitude) => [latitude, longitude]),
  );
  const places = centres.flatMap(([latitude, longitude]) =>
    Array.from({ length: 100 }, () => [
      random.normal(latitude, 0.1),
      ((random.normal(longitude, 0.1) + 540) % 360) - 180,
    ]),
  );
  const truth = places.map((_, row) => Math.floor(row / 100));

  it("gives places as centroids, and borders in kilometres", async () => {
    const result = await stscTiled(places, { metric: "haversine", maxTilePoints: 400 });
    const { labels, centroids, borderWidth, tree } = result;
    expectSamePartition(labels, truth);
    centres.forEach(([latitude, longitude], c) => {
      const found = centroids[labels[100 * c]];
      expect(
        Math.hypot(found[0] - latitude, ((found[1] - longitude + 540) % 360) - 180),
      ).toBeLessThan(0.05);
    });
    // A deviation of 0.1° is 11 km.
    expect(borderWidth.map((width) => width > 25 && width < 70)).toEqual([true, true]);
    expect(
      tree.tiles.map((_, tile) => places.filter((place) => tree.tileOf(place) === tile).length),
    ).toEqual([300, 300, 300, 300]);
    expectSameBits(
      await stscTiled(places, { tree: TileTree.load(await tree.save()), borderWidth }),
      result,
    );
    await expectError(
      () => stscTiled(places, { tree, metric: "euclidean" }),
      "INVALID_OPTION",
      /"haversine"/,
    );
    await expectError(
      () => stscTiled(places, { tree, borderWidth: [1, 2] }),
      "INVALID_OPTION",
      /one number/,
    );
  });

  it("gives directions as centroids under cosine", async () => {
    const rows = truth.map((c) => {
      const [length, angle] = [100 ** random.uniform(), random.normal(c / 2, 0.01)];
      return [Math.cos(angle), Math.sin(angle), random.normal(0, 0.01)].map((x) => length * x);
    });
    const { labels, centroids } = await stscTiled(rows, { metric: "cosine", maxTilePoints: 400 });
    expectSamePartition(labels, truth);
    expect(centroids[labels[200]]).toEqual(
      [Math.cos(1), Math.sin(1), 0].map((x) => expect.closeTo(x, 2)),
    );
  });
});
