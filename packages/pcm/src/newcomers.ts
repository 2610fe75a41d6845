// Newcomers have no rows in PCM's past, P.
import { inSlices } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import {
  type Block,
  type Factor,
  FactorBlend,
  type KeptFactor,
  type Operator,
  assemble,
  columnNorms,
  combine,
  diagonalize,
  productOf,
} from "@shoal/linalg/internal";

/** Whether newcomers have over half the weight of some vector in the span of the step's `own` eigenvectors. */
export async function newcomersFormCluster(
  work: Workspace,
  own: Factor,
  picks: Int32Array,
): Promise<boolean> {
  const block = await assemble(work, picks.length, [
    {
      source: own.block,
      count: own.block.width,
      picks: picks.map((old, row) => (old < 0 ? row : -1)),
    },
  ]);
  const { values } = await diagonalize(work, { block, weights: own.weights });
  block.release();
  return values[0] > 1 / 2;
}

/**
 * P over the present objects, where pairs with a newcomer have the value that the step's `own` projection
 * gives them. With rows of 0, a new cluster would lose to any cut that the past holds.
 */
export async function withNewcomers(
  work: Workspace,
  past: KeptFactor,
  picks: Int32Array,
  own: Factor,
): Promise<Factor> {
  const count = own.weights.filter((weight) => weight > 0).length;
  const blend = await FactorBlend.of(work, own.block, count, [{ past, picks }]);
  const { values, vectors } = await diagonalize(work, blend.at([1]));
  const block = await combine(
    work,
    blend.block,
    vectors.filter((_, j) => values[j] > 0),
  );
  blend.block.release();
  // Like a mean of projections, it must have its eigenvalues from 0 to 1.
  return {
    block,
    weights: new Float64Array(block.width).map((_, j) => Math.min(1, Math.max(0, values[j] ?? 0))),
  };
}

/** A product of a unit vector with a matrix of norm 1 that is shorter than this is rounding error. */
const ROUNDING = 1e-8;

/**
 * With no past, a newcomer's entries in the eigenvectors are only 1 − CP times those of its peers, so k-means
 * would set newcomers apart. This gives them their entries of W·x / ‖W·x‖, as in Nyström's extension.
 */
export async function extendToNewcomers(
  work: Workspace,
  vectors: Block,
  present: Operator,
  picks: Int32Array,
): Promise<Block> {
  const { width } = vectors;
  const product = await productOf(work, present, vectors);
  const lengths = (await columnNorms(work, product)).map(Math.sqrt);
  const [values, extended] = [await work.read(vectors), await work.read(product)];
  product.release();
  await inSlices(picks.length, width, work.signal, (start, end) => {
    for (let row = start; row < end; row++) {
      for (let j = 0; picks[row] < 0 && j < width; j++)
        if (lengths[j] > ROUNDING) values[row * width + j] = extended[row * width + j] / lengths[j];
    }
  });
  return work.tableOf(values, width);
}
