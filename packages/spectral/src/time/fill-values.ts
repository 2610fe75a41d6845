// Beside a fill value such as 9.97e36, the dot products of all other rows vanish in rounding.
import { inSlices } from "@shoal/data/internal";
import { type Rows, type Workspace, largestMagnitude } from "@shoal/engine/internal";
import { factorOfRows } from "@shoal/linalg/internal";

/** Ordinary data stays under this magnitude, and is not examined. */
const ORDINARY = 2 ** 48;

/** Magnitudes that differ by this power of 2 have squares whose sum in an f64 is just the larger. */
const GAP = 26;

/**
 * Shrinks the rows that lie beyond such a gap from the median magnitude. All rows beyond one gap shrink
 * alike, and stay so far out that one of them outweighs all the rows before the gap a thousandfold.
 */
export async function drawInFillValues(work: Workspace, loaded: Rows): Promise<Rows> {
  if (loaded.magnitude < ORDINARY) return loaded;
  const { rows, columns } = loaded;
  const { block } = await factorOfRows(work, loaded);
  const values = await work.read(block);
  const { width } = block;
  block.release();
  const rowAt = (row: number): Float64Array => values.subarray(row * width, row * width + columns);
  const exponents = new Float64Array(rows);
  await inSlices(rows, columns + 16, work.signal, (start, end) => {
    for (let row = start; row < end; row++)
      exponents[row] = Math.ceil(Math.log2(largestMagnitude(rowAt(row))));
  });
  const counts = new Map<number, number>();
  for (const exponent of exponents)
    if (exponent > -Infinity) counts.set(exponent, (counts.get(exponent) ?? 0) + 1);
  const half = [...counts.values()].reduce((total, count) => total + count, 0) / 2;

  const clearance = 5 + Math.ceil(Math.log2(rows) / 2);
  const shifts = new Map<number, number>();
  let [shift, shorter, last] = [0, 0, -Infinity];
  for (const [exponent, count] of [...counts].sort(([a], [b]) => a - b)) {
    if (shorter > half && exponent - last > GAP) shift += exponent - last - clearance;
    shifts.set(exponent, shift);
    [shorter, last] = [shorter + count, exponent];
  }
  if (shift === 0) return loaded;

  const data = new Float64Array(rows * columns);
  await inSlices(rows, columns + 16, work.signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const factor = 2 ** -(shifts.get(exponents[row]) ?? 0);
      data.set(
        rowAt(row).map((value) => factor * value),
        row * columns,
      );
    }
  });
  return work.load({ data, rows, columns });
}
