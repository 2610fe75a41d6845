import { expectError } from "@shoal/conformance";
import { asRows, asSparse, uniform } from "@shoal/generators";
import fc from "fast-check";
import { expect, it } from "vitest";
import { nearestNeighbours } from "../src/index.js";

const distance = (a, b) => Math.hypot(...a.map((x, j) => x - b[j]));
const closeTo = (values, digits) => values.map((value) => expect.closeTo(value, digits));

it("nearestNeighbours equals a full sort, by tree and by batches, with ties", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 8, max: 150 }),
      fc.integer({ min: 1, max: 40 }),
      fc.integer({ min: 1, max: 7 }),
      fc.boolean(),
      async (count, columns, neighbours, coarse) => {
        const rows = asRows(uniform(count, columns, count)).map((row) =>
          row.map((x) => (coarse ? Math.floor(1.3 * x) : x)),
        );
        const { indices, distances } = await nearestNeighbours(coarse ? asSparse(rows) : rows, {
          neighbours,
        });
        rows.forEach((row, i) => {
          const expected = rows
            .filter((_, j) => j !== i)
            .map((other) => distance(row, other))
            .sort((a, b) => a - b)
            .slice(0, neighbours);
          const found = [...indices.subarray(i * neighbours, (i + 1) * neighbours)];
          expect(new Set([i, ...found]).size).toBe(neighbours + 1);
          expect(found.map((j) => distance(row, rows[j]))).toEqual(closeTo(expected, 12));
          expect([...distances.subarray(i * neighbours, (i + 1) * neighbours)]).toEqual(
            closeTo(expected, 12),
          );
        });
      },
    ),
    { seed: 1, numRuns: 40 },
  ));

const radians = (place) => place.map((degrees) => (degrees * Math.PI) / 180);
const METRICS = {
  euclidean: distance,
  cosine: (a, b) =>
    1 - a.reduce((sum, x, j) => sum + x * b[j], 0) / Math.hypot(...a) / Math.hypot(...b),
  haversine(a, b) {
    const [[p, q], [r, s]] = [radians(a), radians(b)];
    const half =
      Math.sin((p - r) / 2) ** 2 + Math.cos(p) * Math.cos(r) * Math.sin((q - s) / 2) ** 2;
    return 2 * 6371.0088 * Math.asin(Math.sqrt(half));
  },
};

it.each(Object.keys(METRICS))(
  "gives the %s formula's distances, in short and long lists",
  async (metric) => {
    const rows = asRows(uniform(120, 2)).map(([a, b]) => [180 * a - 90, 360 * b - 180]);
    for (const neighbours of [3, 100]) {
      const { indices, distances } = await nearestNeighbours(rows, { neighbours, metric });
      const expected = rows.flatMap((row, i) =>
        rows
          .toSpliced(i, 1)
          .map((other) => METRICS[metric](row, other))
          .sort((a, b) => a - b)
          .slice(0, neighbours),
      );
      const ofIndices = Array.from(indices, (j, at) =>
        METRICS[metric](rows[Math.floor(at / neighbours)], rows[j]),
      );
      for (const found of [[...distances], ofIndices])
        expect(Math.max(...found.map((x, at) => Math.abs(x - expected[at])))).toBeLessThan(1e-8);
    }
  },
);

it("refuses what is no latitude and longitude under haversine", async () => {
  const search = (rows) => () => nearestNeighbours(rows, { neighbours: 1, metric: "haversine" });
  await expectError(
    search([
      [0, 0],
      [139.7, 35.7],
    ]),
    "INVALID_INPUT",
    /row 1, column 0 is 139.7.*latitude first/,
  );
  await expectError(
    search([
      [0, 0, 0],
      [1, 1, 1],
    ]),
    "INVALID_INPUT",
    /two columns.* 3/,
  );
});

it("puts all-zero rows at a cosine distance of 1 from every row", async () => {
  const search = (rows) => nearestNeighbours(rows, { neighbours: 3, metric: "cosine" });
  const { indices, distances } = await search([
    [0, 0],
    [1, 0],
    [1, 3 ** 0.5],
    [-1, -1],
    [0, 0],
  ]);
  expect([...indices.subarray(0, 6)]).toEqual([1, 2, 3, 2, 0, 4]);
  expect([...distances.subarray(0, 6)]).toEqual(closeTo([1, 1, 1, 0.5, 1, 1], 12));
  expect(new Set((await search([[0], [0], [0], [0]])).distances)).toEqual(new Set([1]));
});
