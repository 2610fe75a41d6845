import { invalidInput } from "@shoal/data/internal";
import { type Rows, type Workspace, sum } from "./workspace.js";

export function largestMagnitude(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

/** The power of two that brings this magnitude near 1. Multiplying by it is exact. */
export function unitScale(magnitude: number): number {
  return magnitude === 0 ? 1 : 2 ** Math.min(1023, -Math.ceil(Math.log2(magnitude)));
}

/** A scale at which squares of this magnitude fit even an f32. For all ordinary data it is 1. */
export function safeScale(magnitude: number): number {
  return magnitude > 2 ** -24 && magnitude < 2 ** 48 ? 1 : unitScale(magnitude);
}

export function scaled(values: Float64Array, scale: number): Float64Array {
  if (scale === 1) return values;
  const result = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) result[i] = values[i] * scale;
  return result;
}

/** Squared gaps between values up to this can be summed 2⁴⁴ times in an f64. */
const HIGHEST = 2 ** 488;

/** The square of a value below this keeps fewer than 26 bits. */
const LOWEST = 2 ** -524;

/**
 * A scale for the rows and for any `centroids` that they will be compared with, and whether the rows
 * must become f64 to bear it. One huge value, such as a fill value, must not set the scale alone: the
 * squares of all the others would underflow.
 */
export async function scaleFor(
  work: Workspace,
  rows: Rows,
  centroids: Float64Array = new Float64Array(0),
): Promise<{ scale: number; widen: boolean }> {
  const magnitude = Math.max(rows.magnitude, largestMagnitude(centroids));
  const usual = safeScale(magnitude);
  if (usual >= 1) return { scale: usual, widen: false };

  const highest = HIGHEST * usual;
  // The values that are dwarfed by the largest, whose gaps need a larger scale than 1, and that no scale holds.
  const limits = Float64Array.of(magnitude * 2 ** -48, 1 / HIGHEST, LOWEST / highest);
  const { below, singles } = await work.run("countBelow", rows, 4 * rows.rowLength, {
    limits,
    count: limits.length,
    below: sum(limits.length),
    singles: sum(1),
  });
  const [dwarfed, tiny, lost] = limits.map((limit, i) =>
    centroids.reduce((count, x) => count + Number(x !== 0 && Math.abs(x) < limit), below[i]),
  );
  if (dwarfed === 0) return { scale: usual, widen: false };
  if (magnitude <= HIGHEST && tiny === 0) return { scale: 1, widen: false };
  // Any data has a few values near 0, so it is most of the dwarfed ones that must be held.
  if (magnitude > HIGHEST && 2 * lost > dwarfed) {
    const message = `a value of magnitude ${magnitude} is too far from the others, which are below ${limits[2].toPrecision(1)}, for their squared distances to fit in float64. If it stands for a missing value, remove or replace it`;
    throw invalidInput(message, magnitude);
  }
  return { scale: highest, widen: singles[0] > 0 };
}

/** A dense float64 copy of the rows, times `scale`. */
export async function widened(work: Workspace, rows: Rows, scale = 1): Promise<Rows> {
  const { columns } = rows;
  const target = work.table(Float64Array, rows.rows, columns);
  await work.run("copyRows", rows, columns, { scale, target, width: columns });
  const copy = await work.rowsOf(target);
  target.release();
  return copy;
}

/** The rows times a safe `scale`, which also suits the `centroids` they will be compared with. */
export async function inSafeRange(
  work: Workspace,
  original: Rows,
  centroids?: Float64Array,
): Promise<{ rows: Rows; scale: number }> {
  const { scale, widen } = await scaleFor(work, original, centroids);
  if (scale === 1) return { rows: original, scale };
  if (widen) return { rows: await widened(work, original, scale), scale };
  const rows = await work.writable(original);
  await work.run("rescale", rows, rows.rowLength, { factor: scale });
  return { rows, scale };
}

/** The inverse of `scaled`. The reciprocal of the smallest scale would overflow. */
export function unscaled(values: Float64Array, scale: number): Float64Array {
  return scale === 1 ? values : values.map((value) => value / scale);
}
