import { expectError, expectSameBits, expectSamePartition, testEngine } from "@shoal/conformance";
import { withWorkspace } from "@shoal/engine/internal";
import { Random, asFlat, asRows, asSparse, blobs, unitTopics } from "@shoal/generators";
import { describe, expect, it } from "vitest";
import { bisectingKMeans, kmeans } from "../src/index.js";
import { lloyd } from "../src/internal.js";

function withFill(fill, seed) {
  const centres = [
    [0, 0],
    [20, 0],
    [0, 20],
  ];
  const { points, truth } = blobs({ rows: 60 * seed, centres, seed });
  const fills = Array.from({ length: seed }, (_, i) => (seed % 2 ? [fill, fill] : [i, fill]));
  return { rows: [...asRows(points), ...fills], truth: [...truth, ...fills.map(() => 3)] };
}

describe.each([kmeans, bisectingKMeans])("%o", (method) => {
  it.each([1e25, 9.97e36, -3.4e38, 1e100, -1e200, 1e300])(
    "gives the fill value %s one cluster, and finds the others",
    async (fill) => {
      for (const seed of [1, 2, 3]) {
        const { rows, truth } = withFill(fill, seed);
        const flat = asFlat(rows);
        const single = { ...flat, data: Float32Array.from(flat.data) };
        const sparse = asSparse(rows.map((row) => [...row, 0, 0, 0, 0, 0, 0]));
        const { inertia, predict, labels } = await method(rows, { k: 4, seed });
        expectSamePartition(labels, truth);
        expect(inertia / rows.length).toSatisfy((variance) => variance > 1.4 && variance < 2.6);
        const few = { data: single.data.slice(0, 12), rows: 6, columns: 2 };
        expect(await predict(few)).toEqual(labels.slice(0, 6));
        for (const points of Math.abs(fill) < 3.41e38 ? [single, sparse] : [sparse])
          expectSamePartition((await method(points, { k: 4, seed })).labels, truth);
      }
    },
  );

  it("refuses a range whose squares no float64 holds", () =>
    expectError(
      () => method(withFill(-Number.MAX_VALUE, 1).rows, { k: 4 }),
      "INVALID_INPUT",
      /1.797.*e\+308 is too far from the others/,
    ));
});

it.each(["plain", "tiled", "bounded", "gridded", "screened"])(
  "the %s search keeps its labels when distances overflow a float32",
  async (method) => {
    const { points } = blobs({ rows: 400, centres: { k: 3, columns: 2, spread: 1 } });
    const run = (factor) => {
      const input = { ...points, data: points.data.map((x) => x * factor) };
      return withWorkspace({}, input, async (work) => {
        const space = { work, rows: await work.load(input), scale: 1 };
        const settings = { method, maxIterations: 30, tolerance: 0 };
        return work.read(
          (await lloyd(space, input.data.slice(0, 10), new Random(0), settings)).labels,
        );
      });
    };
    const expected = await run(1);
    for (const power of [63, 64, 65, 127, 128, 300])
      expect(await run(2 ** power)).toEqual(expected);
  },
);

it("labels and sums in separate passes when sparse centroids are many and wide", async () => {
  const { points } = blobs({ rows: 200, centres: { k: 5, columns: 4, spread: 2 } });
  const narrow = asRows(points);
  const columns = 2 ** 17;
  const widen = (rows) => ({ ...asSparse(rows), columns });
  const options = { maxIterations: 2 };
  const expected = await kmeans(narrow, { ...options, init: narrow.slice(0, 32) });
  const result = await kmeans(widen(narrow), { ...options, init: widen(narrow.slice(0, 32)) });
  expect(result.labels).toEqual(expected.labels);
  expect(result.inertia).toBeCloseTo(expected.inertia, 8);
});

describe("merging and splitting", () => {
  it.each([
    [8, 384, 100],
    [16, 384, 10],
    [25, 128, 30],
  ])("finds %i topics in %i columns from one seeding", async (k, columns, each) => {
    for (let seed = 0; seed < 6; seed++) {
      const { points, truth } = unitTopics(seed, k, columns, each);
      expectSamePartition((await kmeans(points, { k, seed, restarts: 1 })).labels, truth);
    }
  });

  it("finds topics in sparse rows", async () => {
    for (let seed = 0; seed < 6; seed++) {
      const random = new Random(seed);
      const truth = Array.from({ length: 480 }, (_, row) => row % 12);
      const rows = truth.map((topic) =>
        Array.from({ length: 360 }, (_, j) => Number(j % 12 === topic && random.uniform() < 0.5)),
      );
      const { labels } = await kmeans(asSparse(rows), { k: 12, seed, restarts: 1 });
      expectSamePartition(labels, truth);
    }
  });

  it("gives the same bits at any thread count when it samples", async () => {
    const { points, truth } = unitTopics(1, 12, 128, 700);
    const run = (threads) => kmeans(points, { k: 12, engine: testEngine(threads) });
    const result = await run(1);
    expectSamePartition(result.labels, truth);
    expectSameBits(await run(3), result);
  });

  it("leaves given centroids to Lloyd's algorithm alone", async () => {
    const { sizes } = await kmeans([[0], [1], [100], [101], [200], [201]], {
      init: [[0], [1], [150]],
    });
    expect(sizes).toEqual([1, 1, 4]);
  });
});
