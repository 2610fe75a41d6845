// Symmetric matrices that are known only by their products with blocks of vectors.
import { type Adjacency, inRowSlices } from "@shoal/data/internal";
import { type Rows, type Table, type Workspace, sum, whole } from "@shoal/engine/internal";
import { type Block, assemble, gram, newBlock, scaleRows } from "./blocks.js";
import type { Factor } from "./factor.js";

/** y = scale·A·x + shift·x + keep·y, which is a whole step of a three-term recurrence. */
export interface Terms {
  readonly scale: number;
  readonly shift: number;
  readonly keep: number;
}

export const PLAIN: Terms = { scale: 1, shift: 0, keep: 0 };

/** Bounds that hold for every eigenvalue. */
export interface Bounds {
  readonly least: number;
  readonly most: number;
}

export interface Operator extends Bounds {
  readonly size: number;
  apply(x: Block, y: Block, terms: Terms): Promise<void>;
  /** Present if the operator has low rank, so that its eigenpairs can be found directly. */
  readonly factor?: Factor;
}

/** Gershgorin's bounds. */
async function discBounds(matrix: Adjacency, signal: AbortSignal | undefined): Promise<Bounds> {
  const { indptr, indices, values } = matrix;
  let [least, most] = [Infinity, -Infinity];
  await inRowSlices(matrix, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      let [centre, radius] = [0, 0];
      for (let at = indptr[row]; at < indptr[row + 1]; at++) {
        if (indices[at] === row) centre += values[at];
        else radius += Math.abs(values[at]);
      }
      least = Math.min(least, centre - radius);
      most = Math.max(most, centre + radius);
    }
  });
  return { least, most };
}

/** The product with a square matrix of sparse rows. */
export async function multiplySparse(
  work: Workspace,
  rows: Rows,
  x: Block,
  y: Block,
  { scale, shift, keep } = PLAIN,
): Promise<void> {
  const { width } = x;
  await work.run("sparseProduct", rows, (rows.rowLength + 2) * width, {
    scale,
    shift,
    keep,
    all: whole(x),
    x,
    y,
    width,
  });
}

export async function sparseOperator(
  work: Workspace,
  matrix: Adjacency,
  bounds?: Bounds,
): Promise<Operator & { release(): void }> {
  const rows = await work.loadMatrix(matrix);
  return {
    size: matrix.size,
    ...(bounds ?? (await discBounds(matrix, work.signal))),
    apply: (x, y, terms) => multiplySparse(work, rows, x, y, terms),
    release: () => rows.release(),
  };
}

/** `norms` are the squared lengths of the block's columns, or bounds on them. */
export function factorOperator(
  work: Workspace,
  factor: Factor,
  norms: ArrayLike<number>,
): Operator {
  const { block, weights } = factor;
  return {
    size: block.rows,
    least: weights.reduce((least, weight, j) => least + Math.min(0, weight) * norms[j], 0),
    most: weights.reduce((most, weight, j) => most + Math.max(0, weight) * norms[j], 0),
    factor,
    async apply(x, y, { scale, shift, keep }) {
      const { width } = x;
      const matrix = (await gram(work, block, x)).map(
        (entry, at) => scale * weights[Math.floor(at / width)] * entry,
      );
      await work.run("combine", block.rows, matrix.length, {
        a: block,
        aWidth: block.width,
        matrix,
        x,
        shift,
        y,
        keep,
        width,
      });
    },
  };
}

/** An operator from its plain product, which `multiply` writes into y. */
export function productOperator(
  work: Workspace,
  size: number,
  bounds: Bounds,
  multiply: (x: Block, y: Block) => Promise<unknown>,
  { factors, diagonal }: { factors?: Table<Float64Array>; diagonal?: Table<Float64Array> } = {},
): Operator {
  return {
    size,
    ...bounds,
    async apply(x, y, terms) {
      const scaled = factors && (await scaleRows(work, x, factors));
      const a = newBlock(work, size, x.width);
      await multiply(scaled ?? x, a);
      await work.run("mixRows", size, x.width, {
        ...terms,
        a,
        factors,
        diagonal,
        x,
        y,
        width: x.width,
      });
      scaled?.release();
      a.release();
    },
  };
}

/** y = X·Xᵀ·x for sparse rows X. */
export async function multiplyByDots(
  work: Workspace,
  rows: Rows,
  x: Block,
  y: Block,
): Promise<void> {
  const { width } = x;
  const cost = rows.rowLength * width;
  const { out } = await work.run("sparseTransposedProduct", rows, cost, {
    x,
    width,
    out: sum(rows.columns * width),
  });
  await work.run("sparseProduct", rows, cost, { all: out, scale: 1, y, width });
}

/** Σ weight·operator, for weights of at least 0. */
export async function sumOperator(
  work: Workspace,
  all: readonly (readonly [number, Operator])[],
): Promise<Operator> {
  const parts = all.filter(([weight]) => weight > 0);
  const { size } = parts[0][1];
  const factors = parts.flatMap(([weight, { factor }]) => (factor ? [{ ...factor, weight }] : []));
  const factor =
    factors.length < parts.length
      ? undefined
      : {
          block: await assemble(
            work,
            size,
            factors.map(({ block }) => ({ source: block, count: block.width })),
          ),
          weights: Float64Array.from(
            factors.flatMap(({ weights, weight }) => [...weights].map((w) => w * weight)),
          ),
        };
  return {
    size,
    least: parts.reduce((total, [weight, { least }]) => total + weight * least, 0),
    most: parts.reduce((total, [weight, { most }]) => total + weight * most, 0),
    factor,
    async apply(x, y, { scale, shift, keep }) {
      for (const [i, [weight, operator]] of parts.entries()) {
        await operator.apply(
          x,
          y,
          i === 0
            ? { scale: scale * weight, shift, keep }
            : { scale: scale * weight, shift: 0, keep: 1 },
        );
      }
    },
  };
}

/** The product of the operator with a block, as a new block. */
export async function productOf(work: Workspace, operator: Operator, x: Block): Promise<Block> {
  const product = newBlock(work, x.rows, x.width);
  await operator.apply(x, product, PLAIN);
  return product;
}
