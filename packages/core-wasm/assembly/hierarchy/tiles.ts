// Points in tiles of 8: see `tiledAt`.
import { Span, addSquare } from "../base/span";

/** Columns between two looks at the limits. A look costs about as much as one column. */
const STRETCH: i32 = 16;

/**
 * Writes the squared distances from a point, whose values lie 8 apart, to the 8 points of a tile. It gives
 * up and returns false once each times its weight is at least `limit` × (its weight + `own`).
 */
export function tileSquares(
  point: Span<f64>,
  tile: Span<f64>,
  columns: i32,
  weights: Span<f64>,
  own: v128,
  limit: v128,
  squares: Span<f64>,
): bool {
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (let first = 0; first < columns; first += STRETCH) {
    for (let left = min(STRETCH, columns - first); left > 0; left--) {
      const value = point.splat(0);
      a = addSquare(a, tile.vector(0), value);
      b = addSquare(b, tile.vector(2), value);
      c = addSquare(c, tile.vector(4), value);
      d = addSquare(d, tile.vector(6), value);
      point = point.from(8);
      tile = tile.from(8);
    }
    if (!weights.given) continue;
    const near = v128.or(
      v128.or(within(a, weights.vector(0), own, limit), within(b, weights.vector(2), own, limit)),
      v128.or(within(c, weights.vector(4), own, limit), within(d, weights.vector(6), own, limit)),
    );
    if (!v128.any_true(near)) return false;
  }
  squares.setVector(0, a);
  squares.setVector(2, b);
  squares.setVector(4, c);
  squares.setVector(6, d);
  return true;
}

function within(squares: v128, weights: v128, own: v128, limit: v128): v128 {
  return f64x2.lt(f64x2.mul(squares, weights), f64x2.mul(limit, f64x2.add(weights, own)));
}
