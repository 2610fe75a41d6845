// Chebyshev filters, which damp the unwanted part of the spectrum: choosing one, and applying it.
import type { Workspace } from "@shoal/engine/internal";
import { type Block, newBlock } from "./blocks.js";
import type { Bounds, Operator } from "./operators.js";
import type { RitzPairs } from "./ritz.js";

/** The polynomial of this degree that is small from the least eigenvalue up to `cut`, and 1 at `top`. */
export interface Filter {
  readonly degree: number;
  readonly cut: number;
  readonly top: number;
}

/** The most that a filter may favour one wanted direction over another: its square must fit a double. */
const MAX_CONTRAST = Math.log(1e5);

const MAX_DEGREE = 120;

/**
 * The least distance of the cut below the last wanted value, as a share of the spectrum. Rounds take
 * these in turn: if the block ends among equal eigenvalues, only a deep cut damps the ones below them.
 */
const CUT_DEPTHS = [2e-5, 2e-5, 2e-5, 1e-2, 2e-5, 5e-4];

/** The best estimate so far of the operator's norm. */
export function normOf({ least }: Bounds, values: number[]): number {
  return Math.max(Math.abs(values[0]), Math.abs(values[values.length - 1]), Math.abs(least));
}

/** A filter of degree at most `maxDegree` that divides each wanted pair's residual by its `excess`. */
export function chooseFilter(
  bounds: Bounds,
  { values, residuals }: RitzPairs,
  excess: number[],
  round: number,
  maxDegree: number,
): Filter {
  const { least, most } = bounds;
  const [lastWanted, lowest] = [values[excess.length - 1], values[values.length - 1]];
  const span = Math.max(values[0] - least, 1e-3 * normOf(bounds, values));
  const depth = span * CUT_DEPTHS[round % CUT_DEPTHS.length];
  const cut = Math.max(least + 1e-3 * span, Math.min(lowest, lastWanted - depth));
  const top = Math.max(round < 2 ? most : values[0] + residuals[0], cut);

  /** The logarithm of the factor by which each degree amplifies an eigenvalue. */
  const growth = (value: number): number =>
    Math.acosh(Math.max(1, 1 + (2 * (value - cut)) / (cut - least)));
  const needed = Math.max(
    ...excess.map((times, j) => (times > 1 ? Math.acosh(2 * times) / growth(values[j]) : 0)),
  );
  const allowed = Math.min(MAX_CONTRAST / growth(top), MAX_DEGREE, maxDegree);
  return { degree: Math.max(1, Math.ceil(Math.min(needed, allowed))), cut, top };
}

/** The filtered block. Releases `block`. */
export async function applyFilter(
  work: Workspace,
  operator: Operator,
  block: Block,
  { degree, cut, top }: Filter,
): Promise<Block> {
  const [centre, radius] = [(cut + operator.least) / 2, (cut - operator.least) / 2];
  const peak = (top - centre) / radius;
  let [current, previous] = [block, newBlock(work, block.rows, block.width)];
  // `ratio` is Tₘ₋₁ / Tₘ at the peak, by which the recurrence stays near 1.
  let ratio = 0;
  for (let m = 1; m <= degree; m++) {
    const next = m === 1 ? 1 / peak : 1 / (2 * peak - ratio);
    const scale = ((m === 1 ? 1 : 2) * next) / radius;
    await operator.apply(current, previous, { scale, shift: -centre * scale, keep: -ratio * next });
    [current, previous, ratio] = [previous, current, next];
  }
  previous.release();
  return current;
}
