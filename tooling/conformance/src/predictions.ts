// What holds for every result that labels new points by the nearest point that was clustered.
import type { Clustering, Graph, Points } from "@shoal/data";
import type { RunOptions } from "@shoal/engine";
import { Random, asRows, asSparse } from "@shoal/generators";
import { describe, expect, it } from "vitest";
import { expectError, testEngine } from "./expectations.js";
import { threeClusters } from "./points.js";
import type { Options } from "./subject.js";

interface Predicting extends Clustering {
  predict(points: Points, options?: RunOptions): Promise<Int32Array>;
}

export interface PredictingSubject {
  readonly name: string;
  cluster(points: Points, options: Options): Promise<Predicting>;
  /** Absent if it takes no graphs. */
  clusterGraph?(graph: Graph, options: Options): Promise<Predicting>;
}

type Distance = (a: number[], b: number[]) => number;

const RADIAN = Math.PI / 180;

/** Each orders pairs as its metric does. */
const ORDERS = {
  euclidean: (a, b) => Math.hypot(...a.map((x, j) => x - b[j])),
  cosine: (a, b) => -a.reduce((dot, x, j) => dot + x * b[j], 0) / Math.hypot(...b),
  haversine: ([a, p], [b, q]) =>
    Math.sin(((a - b) * RADIAN) / 2) ** 2 +
    Math.cos(a * RADIAN) * Math.cos(b * RADIAN) * Math.sin(((p - q) * RADIAN) / 2) ** 2,
} satisfies Record<string, Distance>;

async function expectNearestLabels(
  result: Predicting,
  points: number[][],
  queries: number[][],
  distance: Distance,
): Promise<void> {
  const expected = Int32Array.from(queries, (query) => {
    const distances = points.map((point) => distance(query, point));
    return result.labels[distances.indexOf(Math.min(...distances))];
  });
  expect(new Set(expected).size).toBeGreaterThan(1);
  expect(await result.predict(queries)).toEqual(expected);
  expect(await result.predict(points)).toEqual(result.labels);
}

export function predictsByNearestPoint(subject: PredictingSubject): void {
  const rows = asRows(threeClusters(120).points);
  const random = new Random(5);
  const anywhere = Array.from({ length: 200 }, () => rows[0].map(() => random.normal(5, 10)));
  const times = (points: number[][], factor: number): number[][] =>
    points.map((row) => row.map((x) => x * factor));

  describe(`${subject.name} predicts`, () => {
    it.each([1, 1e-150, 1e150])("the nearest point's label at a scale of %d", async (scale) => {
      const result = await subject.cluster(times(rows, scale), { k: 3 });
      await expectNearestLabels(
        result,
        times(rows, scale),
        times(anywhere, scale),
        ORDERS.euclidean,
      );
    });

    it("by angle under cosine", async () => {
      const points = rows.map((row, i) => row.map((x) => x * (1 + (i % 7) ** 2)));
      const result = await subject.cluster(points, { k: 3, metric: "cosine" });
      await expectNearestLabels(result, points, anywhere, ORDERS.cosine);
    });

    it("across the date line under haversine", async () => {
      const places = rows.map((row, i) => [row[3] + 30 * (i % 3), row[4] + [-172, 0, 120][i % 3]]);
      const queries = anywhere.map(() => [
        180 * random.uniform() - 90,
        360 * random.uniform() - 180,
      ]);
      const result = await subject.cluster(places, { k: 3, metric: "haversine" });
      await expectNearestLabels(result, places, queries, ORDERS.haversine);
    });

    it("the labels of sparse rows", async () => {
      const points = asSparse(rows.map((row) => [...row, ...new Array<number>(22).fill(0)]));
      const result = await subject.cluster(points, { k: 3 });
      expect(await result.predict(points)).toEqual(result.labels);
    });

    it("without the caller's arrays or any of the engine's memory", async () => {
      const engine = testEngine(1);
      const { points } = threeClusters(120);
      const dataset = await engine.dataset(points);
      const results = [
        await subject.cluster(points, { k: 3, engine }),
        await subject.cluster(dataset, { k: 3 }),
      ];
      dataset.release();
      points.data.fill(0);
      for (const result of results) {
        const labels = result.labels.slice();
        result.labels.fill(-1);
        expect(await result.predict(rows)).toEqual(labels);
        expect(Object.keys(result)).not.toContain("predict");
      }
      expect(engine.usage().usedBytes).toBe(0);
    });

    it("nothing for bad points, after an abort, or from a graph", async () => {
      const result = await subject.cluster(rows, { k: 3 });
      await expectError(() => result.predict([[1, 2]]), "INVALID_INPUT", /2 columns.* has 8/);
      await expectError(() => result.predict(times(rows, NaN)), "INVALID_INPUT", /row 0.* NaN/);
      await expect(result.predict(rows, { signal: AbortSignal.abort() })).rejects.toMatchObject({
        name: "AbortError",
      });
      const ofGraph = await subject.clusterGraph?.(
        {
          edges: [
            [0, 1],
            [2, 3],
          ],
        },
        { k: 2 },
      );
      if (ofGraph) await expectError(() => ofGraph.predict(rows), "INVALID_INPUT", /from a graph/);
    });
  });
}
