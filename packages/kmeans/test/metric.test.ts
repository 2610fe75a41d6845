import { expectError, expectSamePartition } from "@shoal/conformance";
import { Random, asFlat, asRows, asSparse, blobs } from "@shoal/generators";
import { purity } from "@shoal/metrics";
import { describe, expect, it } from "vitest";
import { bisectingKMeans, kmeans } from "../src/index.js";

const cosine = (a, b) =>
  a.reduce((sum, x, j) => sum + x * b[j], 0) / Math.hypot(...a) / Math.hypot(...b);

/** The squared chord in kilometres, by the haversine formula. */
function squaredChord(...places) {
  const [[a, b], [c, d]] = places.map((place) => place.map((angle) => (angle * Math.PI) / 180));
  const half = Math.sin((a - c) / 2) ** 2 + Math.cos(a) * Math.cos(c) * Math.sin((b - d) / 2) ** 2;
  return 4 * 6371.0088 ** 2 * half;
}

const random = new Random(1);
const cases = {
  cosine: {
    rows: asRows(blobs({ rows: 300, centres: { k: 3, columns: 5, spread: 1 } }).points),
    cost: (a, b) => 2 * (1 - cosine(a, b)),
  },
  haversine: {
    rows: Array.from({ length: 300 }, () => [90, 180].map((x) => x * (2 * random.uniform() - 1))),
    cost: squaredChord,
  },
};

describe.each(Object.keys(cases))("under %s", (metric) => {
  const { rows, cost } = cases[metric];
  const weights = rows.map((_, row) => row % 3);

  it.each([kmeans, bisectingKMeans])("%o has the stated inertia, and predicts", async (method) => {
    const { labels, centroids, inertia, predict } = await method(rows, { k: 6, metric, weights });
    const costs = rows.map((row, i) => weights[i] * cost(row, centroids[labels[i]]));
    expect(inertia / costs.reduce((a, b) => a + b)).toBeCloseTo(1, 9);
    expect(await predict(rows)).toEqual(labels);
  });

  it("labels by the nearest centroid, and takes its own centroids as init", async () => {
    const { labels, centroids } = await kmeans(rows, { k: 6, metric, tolerance: 0 });
    const costs = rows.map((row) => centroids.map((centroid) => cost(row, centroid)));
    expect([...labels]).toEqual(costs.map((own) => own.indexOf(Math.min(...own))));
    expect(await kmeans(rows, { init: centroids, metric })).toMatchObject({
      labels,
      iterations: 1,
    });
  });
});

describe.each([kmeans, bisectingKMeans])("%o", (method) => {
  it("puts a centroid on the date line", async () => {
    const places = [179, -179, 10, 12].map((longitude) => [0, longitude]);
    const { centroids, labels } = await method(places, { k: 2, metric: "haversine" });
    expect(centroids[labels[0]].map(Math.abs)).toEqual([0, expect.closeTo(180, 9)]);
    expect(centroids[labels[2]]).toEqual([0, expect.closeTo(11, 9)]);
  });

  it("gives an all-zero row label 0 and no weight under cosine", async () => {
    const { rows } = cases.cosine;
    const zero = [0, 0, 0, 0, 0];
    for (const weights of [undefined, [9, ...rows.map(() => 2)]]) {
      const result = await method([zero, ...rows], { k: 7, metric: "cosine", weights });
      expect(result.labels[0]).toBe(0);
      expect(result.sizes.reduce((a, b) => a + b)).toBe(weights ? 600 : 300);
      expect([...(await result.predict([zero]))]).toEqual([0]);
    }
    expect(await method([zero, zero], { k: 2, metric: "cosine" })).toMatchObject({
      k: 1,
      inertia: 0,
    });
  });

  it("takes rows of one direction as equal under cosine", async () => {
    const picks = Array.from({ length: 60 }, (_, row) => row % 3);
    const flat = asFlat(picks.map((pick, i) => cases.cosine.rows[pick].map((x) => x * (i + 1))));
    for (const points of [flat, { ...flat, data: Float32Array.from(flat.data) }]) {
      const { labels, converged } = await method(points, { k: 5, metric: "cosine" });
      expectSamePartition(labels, picks);
      expect(converged).toBe(true);
    }
  });

  it("gives equal rows one label, with k near their number", async () => {
    for (const [metric, count] of [
      ["euclidean", 20],
      ["cosine", 9],
      ["haversine", 14],
    ]) {
      const distinct = cases.haversine.rows.slice(0, count);
      const picks = Array.from({ length: 99 }, (_, row) => row % count);
      const rows = picks.map((pick) => distinct[pick]);
      const wide = asSparse(rows.map((row) => [...row, 0, 0, 0, 0, 0, 0]));
      for (const k of [count - 1, count, count + 3]) {
        for (const points of metric === "haversine" ? [rows] : [rows, wide]) {
          const init = method === kmeans && k === count ? { init: "random" } : {};
          const result = await method(points, { k, metric, ...init });
          expect(purity(result.labels, picks)).toBe(1);
          expect(result).toMatchObject({ k: Math.min(k, count), converged: true });
        }
      }
    }
  });
});

it("refuses an all-zero starting centroid under cosine", () =>
  expectError(
    () => kmeans([[1], [-1]], { init: [[1], [0]], metric: "cosine" }),
    "INVALID_OPTION",
    /all-zero/,
  ));
