// What AFFECT needs to know of low-rank similarities, from one pass over the objects. With W = XXᵀ, a
// block's sum is a product of column sums, and its sum of squares is ⟨X_cᵀX_c, X_dᵀX_d⟩.
import { MOMENTS } from "@shoal/core-wasm";
import { type Labelling, inSlices } from "@shoal/data/internal";
import { type Workspace, sum } from "@shoal/engine/internal";
import { type FactorBlend, dot, mix, rowsOf } from "@shoal/linalg/internal";
import { BlockSums } from "./forgetting.js";

/** Sums over one cluster's objects. x is an object's point, and z its row of the past factor Z·diag(s)·Zᵀ. */
export interface Moments {
  readonly size: number;
  /** Σ‖x‖², Σ‖x‖⁴ and Σzᵀ·diag(s)·z: what the diagonal of the matrix contributes. */
  readonly norms: number;
  readonly squaredNorms: number;
  readonly pastNorms: number;
  /** Σx, Σz and Σxxᵀ. */
  readonly sum: Float64Array;
  readonly pastSum: Float64Array;
  readonly scatter: Float64Array;
}

/** Where the blend's block has the columns of Z, and their weights s. */
function pastOf({ parts }: FactorBlend): { offset: number; signs: Float64Array } {
  return { offset: parts[0]?.past ?? 0, signs: parts[0]?.signs ?? new Float64Array(0) };
}

/** aᵀ·diag(s)·b */
function pastProduct(blend: FactorBlend, a: Float64Array, b: Float64Array): number {
  const { signs } = pastOf(blend);
  return dot(
    a.map((entry, j) => entry * signs[j]),
    b,
  );
}

/** Each cluster's moments. Objects with the label −1 are left out. */
export async function momentsOf(
  work: Workspace,
  blend: FactorBlend,
  { labels, k }: Labelling,
): Promise<Moments[]> {
  const { block, columns } = blend;
  const { offset, signs } = pastOf(blend);
  const rank = signs.length;
  const [pastSum, scatter] = [MOMENTS.sums + columns, MOMENTS.sums + columns + rank];
  const length = scatter + columns * columns;
  const table = await work.tableOf(labels);
  const { out } = await work.run("clusterMoments", block.rows, length, {
    block,
    width: block.width,
    columns,
    offset,
    rank,
    weights: signs,
    labels: table,
    out: sum(k * length),
  });
  table.release();
  return rowsOf(out, length).map((record) => ({
    size: record[MOMENTS.size],
    norms: record[MOMENTS.norms],
    squaredNorms: record[MOMENTS.squaredNorms],
    pastNorms: record[MOMENTS.pastNorms],
    sum: record.subarray(MOMENTS.sums, pastSum),
    pastSum: record.subarray(pastSum, scatter),
    scatter: record.subarray(scatter),
  }));
}

/** ‖Z·diag(s)·Zᵀ‖² = Σ sᵢ·sⱼ·(ZᵀZ)ᵢⱼ² */
function pastSquares(blend: FactorBlend): number {
  const { offset, signs } = pastOf(blend);
  let squares = 0;
  for (let i = 0; i < signs.length; i++) {
    const row = blend.gram.subarray((offset + i) * blend.block.width + offset);
    for (let j = 0; j < signs.length; j++) squares += signs[i] * signs[j] * row[j] ** 2;
  }
  return squares;
}

export async function blockSumsOf(
  blend: FactorBlend,
  moments: Moments[],
  signal: AbortSignal | undefined,
): Promise<BlockSums> {
  const k = moments.length;
  const sums = new BlockSums(k);
  const { sizes, present, squares, past } = sums;
  await inSlices(k * k, blend.columns ** 2 + 16, signal, (start, end) => {
    for (let block = start; block < end; block++) {
      const [own, other] = [moments[Math.floor(block / k)], moments[block % k]];
      present[block] = dot(own.sum, other.sum);
      squares[block] = dot(own.scatter, other.scatter);
      past[block] = pastProduct(blend, own.pastSum, other.pastSum);
    }
  });
  // A cluster's diagonal is a block of its own.
  moments.forEach(({ size, norms, squaredNorms, pastNorms }, c) => {
    const [inside, diagonal] = [c * k + c, k * k + c];
    sizes[c] = size;
    present[inside] -= present[diagonal] = norms;
    squares[inside] -= squares[diagonal] = squaredNorms;
    past[inside] -= past[diagonal] = pastNorms;
  });
  sums.pastSquares = pastSquares(blend);
  return sums;
}

/**
 * The means of the halves of a Gaussian lie 1.3 times the sum of their deviations apart, and those of
 * an even spread √3 times. Beyond that there is a dip between them.
 */
const APART = 2;

/** Whether two clusters' points are separate groups, along the line through their means. */
export function lieApart(a: Moments, b: Moments): boolean {
  const line = a.sum.map((sum, j) => sum / a.size - b.sum[j] / b.size);
  const deviation = ({ size, sum, scatter }: Moments): number => {
    const squares = dot(line, mix(rowsOf(scatter, line.length), line));
    return Math.sqrt(Math.max(0, squares / size - (dot(line, sum) / size) ** 2));
  };
  return dot(line, line) > APART * (deviation(a) + deviation(b));
}

/** The share of the variance that lies between the clusters, under an inner `product`. */
function explainedVariance(
  clusters: Pick<Moments, "size" | "sum" | "norms">[],
  product: (a: Float64Array, b: Float64Array) => number,
): number {
  const all = mix(
    clusters.map(({ sum }) => sum),
    new Float64Array(clusters.length).fill(1),
  );
  let [objects, between, total] = [0, 0, 0];
  for (const { size, sum, norms } of clusters) {
    objects += size;
    between += size > 0 ? product(sum, sum) / size : 0;
    total += norms;
  }
  const centre = product(all, all) / objects;
  return total - centre > 1e-12 * total
    ? Math.min(1, Math.max(0, (between - centre) / (total - centre)))
    : 0;
}

export function presentFit(moments: Moments[]): number {
  return explainedVariance(moments, dot);
}

export function pastFit(blend: FactorBlend, moments: Moments[]): number {
  return explainedVariance(
    moments.map(({ size, pastSum, pastNorms }) => ({ size, sum: pastSum, norms: pastNorms })),
    (a, b) => pastProduct(blend, a, b),
  );
}
