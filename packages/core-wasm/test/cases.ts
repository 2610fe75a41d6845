// The shapes at which kernels are tested, and one machine for a test file to run them on.
import { expect } from "vitest";
import { packCentroids, tileScratchBytes } from "../src/index.js";
import { Machine, flat, largestGap, numbers, range } from "./machine.js";

export const machine = new Machine();
const bottom = machine.top;

export const f64 = (values) => machine.put(Float64Array.from(flat(values)));
export const f32 = (values) => machine.put(Float32Array.from(flat(values)));
export const i32 = (values) => machine.put(Int32Array.from(flat(values)));
export const zeros = (length) => machine.put(new Float64Array(length));

/** `expected` may be nested. An infinity or a NaN must be matched exactly. */
export function expectClose(actual, expected, tolerance = 1e-12) {
  const wanted = flat(expected);
  if (actual.length === wanted.length && wanted.every((x, i) => Object.is(actual[i], x))) return;
  expect(actual.length).toBe(wanted.length);
  const differs = (_, i) => !Object.is(actual[i], wanted[i]);
  const gap = largestGap(actual.filter(differs), wanted.filter(differs));
  expect(gap).toBeLessThanOrEqual(tolerance);
}

function startAfresh(seed) {
  Object.assign(machine, { top: bottom, guards: [] });
  return numbers(seed);
}

/** Runs `test` at every remainder of a count by any vector or tile width. */
export function atEveryCount(test) {
  for (const count of [...range(1, 18), 31, 32, 33, 70])
    test({ count, random: startAfresh(7919 * count) });
}

/** Runs `test` at every remainder of the columns, rows and centroids by any vector or tile width. */
export function atEveryTail(layout, test) {
  const shapes = [
    ...range(1, 18).flatMap((columns) =>
      range(1, 9).map((rows) => [rows, columns, 1 + ((rows + columns) % 10)]),
    ),
    ...range(1, 34).map((k) => [13, 1 + (k % 19), k]),
    ...range(10, 18).map((rows) => [rows, 3, 4]),
    ...range(252, 265).map((rows) => [rows, 5, 3]),
    [130, 37, 70],
  ];
  for (const [count, columns, k] of shapes) {
    const random = startAfresh(1000 * count + 31 * columns + k);
    const rows = random.rows(count, columns);
    const centres = random.rows(k, columns).map((row) => row.map((value) => value + random.next()));
    const shape = { columns, sparse: layout.sparse };
    const pack = (points) => machine.put(packCentroids(Float64Array.from(flat(points)), shape));
    const weights = machine.put(Float64Array.from(rows, random.next));
    const scratchFor = (centroids) => machine.dirty(Uint8Array, tileScratchBytes(centroids, shape));
    const [scratch, chunk] = [scratchFor(k), machine.chunk(rows, layout)];
    test({ rows, centres, columns, k, count, random, pack, weights, scratch, scratchFor, chunk });
  }
}
