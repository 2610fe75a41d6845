// One component's share of a block of rows, added to its moments.
import { Span, sumLanes } from "../base/span";
import { momentStride } from "./layout";

/** products += weightedᵀ × deviations, in the 2 × 4 tiles that touch the lower triangle. */
function addProducts(
  weighted: Span<f64>,
  deviations: Span<f64>,
  count: i32,
  columns: i32,
  products: Span<f64>,
): void {
  const stride = momentStride(columns);
  const end = count * stride;
  for (let i = 0; i < columns; i += 2) {
    for (let j = 0; j <= i; j += 4) {
      const upper = products.from(i * stride + j);
      const lower = upper.from(stride);
      let a = upper.vector(0);
      let b = upper.vector(2);
      let c = lower.vector(0);
      let d = lower.vector(2);
      for (let at = 0; at < end; at += stride) {
        const across = deviations.from(at + j);
        const down = weighted.from(at + i);
        const left = across.vector(0);
        const right = across.vector(2);
        const first = down.splat(0);
        const second = down.splat(1);
        a = f64x2.add(a, f64x2.mul(first, left));
        b = f64x2.add(b, f64x2.mul(first, right));
        c = f64x2.add(c, f64x2.mul(second, left));
        d = f64x2.add(d, f64x2.mul(second, right));
      }
      upper.setVector(0, a);
      upper.setVector(2, b);
      lower.setVector(0, c);
      lower.setVector(2, d);
    }
  }
}

/**
 * Adds the rows' deviations from `mean`, weighted by `shares`, and returns the sum of the shares.
 * `rows` and `mean` are padded to the moments' stride. `spare` holds two blocks of such rows.
 */
export function addMoments(
  rows: Span<f64>,
  count: i32,
  columns: i32,
  full: i32,
  shares: Span<f64>,
  mean: Span<f64>,
  moments: Span<f64>,
  spare: Span<f64>,
): f64 {
  const stride = momentStride(columns);
  const second = moments.from(stride);
  const weighted = spare.from(count * stride);
  let total: f64 = 0;
  let listed = 0;
  for (let row = 0; row < count; row++) {
    if (shares[row] == 0) continue;
    total += shares[row];
    const share = shares.splat(row);
    const values = rows.from(row * stride);
    const at = listed++ * stride;
    for (let j = 0; j < stride; j += 2) {
      const deviation = f64x2.sub(values.vector(j), mean.vector(j));
      const part = f64x2.mul(share, deviation);
      moments.setVector(j, f64x2.add(moments.vector(j), part));
      if (full) {
        spare.setVector(at + j, deviation);
        weighted.setVector(at + j, part);
      } else {
        second.setVector(j, f64x2.add(second.vector(j), f64x2.mul(part, deviation)));
      }
    }
  }
  if (full && listed > 0) addProducts(weighted, spare, listed, columns, second);
  return total;
}

/**
 * The same for diagonal moments, from rows in tiles of 8. With no products to make, taking every row is
 * quicker than listing those that have a share. `shares` is cleared up to the end of the last tile.
 */
export function addTiledSquares(
  tiles: Span<f64>,
  count: i32,
  columns: i32,
  shares: Span<f64>,
  mean: Span<f64>,
  moments: Span<f64>,
): f64 {
  for (; (count & 7) != 0; count++) shares[count] = 0;
  let total = f64x2.splat(0);
  for (let row = 0; row < count; row += 2) total = f64x2.add(total, shares.vector(row));
  if (!v128.any_true(total)) return 0;
  const second = moments.from(momentStride(columns));
  for (let j = 0; j < columns; j++) {
    const centre = mean.splat(j);
    let sum = f64x2.splat(0);
    let squares = sum;
    for (let row = 0; row < count; row += 8) {
      const values = tiles.from(row * columns + 8 * j);
      const own = shares.from(row);
      const a = f64x2.sub(values.vector(0), centre);
      const b = f64x2.sub(values.vector(2), centre);
      const c = f64x2.sub(values.vector(4), centre);
      const d = f64x2.sub(values.vector(6), centre);
      const partA = f64x2.mul(own.vector(0), a);
      const partB = f64x2.mul(own.vector(2), b);
      const partC = f64x2.mul(own.vector(4), c);
      const partD = f64x2.mul(own.vector(6), d);
      sum = f64x2.add(sum, f64x2.add(f64x2.add(partA, partB), f64x2.add(partC, partD)));
      const low = f64x2.add(f64x2.mul(partA, a), f64x2.mul(partB, b));
      const high = f64x2.add(f64x2.mul(partC, c), f64x2.mul(partD, d));
      squares = f64x2.add(squares, f64x2.add(low, high));
    }
    moments[j] += sumLanes(sum);
    second[j] += sumLanes(squares);
  }
  return sumLanes(total);
}
