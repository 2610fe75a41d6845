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
