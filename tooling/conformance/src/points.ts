import type { Points } from "@shoal/data";
import { asFlat, asRows, asSparse, blobs } from "@shoal/generators";
import { Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import {
  expectError,
  expectSameBits,
  expectSamePartition,
  expectWellFormed,
  testEngine,
} from "./expectations.js";
import { behavesAsGuest } from "./guest.js";
import { findsOrdinaryGroups } from "./kinds.js";
import type { Found, Options, PointSubject } from "./subject.js";

/** Three clusters on different axes, so that they are apart in angle as well as in distance. */
export function threeClusters(rows: number, seed = 1, distance = 20): ReturnType<typeof blobs> {
  const centres = [0, 1, 2].map((c) =>
    Array.from({ length: 8 }, (_, j) => (j === c ? distance : 0)),
  );
  return blobs({ rows, centres, seed });
}

const { points: flat, truth } = threeClusters(90);
const rows = asRows(flat);

function mapCells(change: (value: number) => number): number[][] {
  return rows.map((row) => row.map(change));
}

function withCell(value: unknown): Points {
  return rows.with(41, rows[41].with(5, value as number));
}

type Cluster = (points: Points, options?: Partial<Options>) => Promise<Found>;

function takesEveryShape(cluster: Cluster): void {
  const shapes: Record<string, () => Points> = {
    "typed rows": () => rows.map((row) => Float64Array.from(row)),
    "flat float64": () => flat,
    "a Matrix": () => new Matrix(rows),
    "full CSR": () => asSparse(rows),
  };
  it.each(Object.keys(shapes))("gives the bits of plain rows for %s", async (shape) => {
    expectSameBits(await cluster(shapes[shape]()), await cluster(rows));
  });

  it("finds the clusters in rows, float32 and sparse CSR", async () => {
    const sparse = asSparse(rows.map((row) => [...new Array<number>(40).fill(0), ...row]));
    const single = { ...flat, data: Float32Array.from(flat.data) };
    for (const points of [
      rows,
      single,
      sparse,
      { ...sparse, values: Float32Array.from(sparse.values) },
    ]) {
      const result = await cluster(points);
      expectWellFormed(result, rows.length);
      expectSamePartition(result.labels, truth);
    }
  });

  it("takes a resident Dataset again and again", async () => {
    const engine = testEngine(1);
    const dataset = await engine.dataset(mapCells((value) => value * 1e100));
    const expected = await cluster(mapCells((value) => value * 1e100));
    expectSameBits(await cluster(dataset, { engine }), expected);
    expectSameBits(await cluster(dataset), expected);
  });

  it("leaves its input as it was", async () => {
    const input = asFlat(mapCells((value) => value * 1e100));
    const before = input.data.slice();
    await cluster(input);
    expect(input.data).toEqual(before);
  });
}

function refusesBadPoints(cluster: Cluster): void {
  it.each([NaN, Infinity, -Infinity, null, undefined, "3"])(
    "names the cell that holds %s",
    async (value) => {
      const error = await expectError(
        () => cluster(withCell(value)),
        "INVALID_INPUT",
        /row 41, column 5/,
      );
      expect(error).toMatchObject({ value, row: 41, column: 5 });
    },
  );

  it("refuses no rows, ragged rows and what is not points", async () => {
    await expectError(() => cluster([]), "INVALID_INPUT", /no rows/);
    await expectError(
      () => cluster(rows.with(7, [1, 2])),
      "INVALID_INPUT",
      /row 7 has 2 columns.* 8/,
    );
    await expectError(() => cluster({ ...flat, rows: 91 }), "INVALID_INPUT", /720.*728/);
    await expectError(() => cluster("points" as unknown as Points), "INVALID_INPUT", /"points"/);
  });
}

function survivesHardPoints(cluster: Cluster, { findsK, dependsOnOrigin }: PointSubject): void {
  it("finds one cluster when all points are equal", async () => {
    const result = await cluster(rows.map(() => rows[0]));
    expectWellFormed(result, rows.length);
    expect(result.k).toBe(1);
  });

  it("keeps duplicates together, with no more clusters than distinct points", async () => {
    const result = await cluster(
      rows.map((_, row) => rows[row % 3]),
      { k: 5 },
    );
    expectWellFormed(result, rows.length);
    expectSamePartition(result.labels, truth);
  });

  it("finds the clusters when the first rows are equal", async () => {
    const { labels } = await cluster([rows[0], rows[0], rows[0], ...rows]);
    expectSamePartition(labels, [0, 0, 0, ...truth]);
  });

  it.each([1e-200, 1e-30, 1e30, 1e200])("finds the same clusters at scale %s", async (scale) => {
    const result = await cluster(mapCells((value) => value * scale));
    expectWellFormed(result, rows.length);
    expectSamePartition(result.labels, truth);
  });

  if (!dependsOnOrigin) {
    it.each([1e9, 1.7e12])("finds the same clusters %s from the origin", async (offset) => {
      expectSamePartition((await cluster(mapCells((value) => value + offset))).labels, truth);
    });
  }

  it("labels an all-zero row", async () => {
    const result = await cluster([...rows, new Array<number>(8).fill(0)]);
    expectWellFormed(result, rows.length + 1);
    expectSamePartition(result.labels.subarray(0, rows.length), truth);
  });

  if (findsK) return;
  it("refuses more clusters than rows, and a bad k", async () => {
    await expectError(() => cluster(rows, { k: 91 }), "TOO_FEW_ROWS", /91.*90/);
    for (const k of [0, -1, 2.5, NaN, "3" as unknown as number]) {
      await expectError(() => cluster(rows, { k }), "INVALID_OPTION", /^k /);
    }
  });

  it("takes one cluster, and as many as there are rows", async () => {
    expect((await cluster(rows, { k: 1 })).k).toBe(1);
    expect((await cluster(rows.slice(0, 3), { k: 3 })).k).toBe(3);
  });
}

function agreesWithItselfWhenStopped(cluster: Cluster): void {
  it("is consistent when maxIterations stops it", async () => {
    const blurred = asRows(threeClusters(2000, 2, 1).points);
    const result = await cluster(blurred, { k: 7, maxIterations: 2 });
    expect(result).toMatchObject({ converged: false, iterations: 2, k: 7 });
    const distances = blurred.map((row) =>
      (result.centroids ?? []).map((centroid) =>
        centroid.reduce((sum, x, j) => sum + (x - row[j]) ** 2, 0),
      ),
    );
    expect([...result.labels]).toEqual(distances.map((row) => row.indexOf(Math.min(...row))));
    expect(result.inertia).toBeCloseTo(
      distances.reduce((sum, row) => sum + Math.min(...row), 0),
      6,
    );
  });
}

/** Registers the tests that every algorithm on points must pass. */
export function conformsOnPoints(subject: PointSubject): void {
  const cluster: Cluster = (points, options) => subject.cluster(points, { k: 3, ...options });
  describe(`${subject.name} on points`, () => {
    takesEveryShape(cluster);
    refusesBadPoints(cluster);
    survivesHardPoints(cluster, subject);
    findsOrdinaryGroups(cluster, subject);
    if (subject.lloydLike) agreesWithItselfWhenStopped(cluster);
    behavesAsGuest(
      (options) => cluster(rows, options),
      (options) => cluster(threeClusters(subject.manyRows, 3, 5).points, options),
    );
  });
}
