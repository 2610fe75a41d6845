// Smoothed dot products of points, as a factor: Ψ = Z·diag(s)·Zᵀ has a few times as many columns as the
// points. A block's sum is a product of column sums, and its sum of squares ⟨X_cᵀX_c, X_dᵀX_d⟩.
import { type Labelling, inSlices } from "@shoal/data/internal";
import { type Kept, sum } from "@shoal/engine/internal";
import {
  type Block,
  FactorBlend,
  type FactorTerm,
  assemble,
  combine,
  diagonalize,
  dot,
  mix,
  rowsOf,
} from "@shoal/linalg/internal";
import { type SimilarityStep, remember } from "@shoal/spectral/internal";
import { BlockSums } from "./forgetting.js";
import type { Smoother } from "./smoother.js";

/** A step costs objects × rank². Small sets can afford to be exact; large ones keep four steps' worth. */
function usualRank(size: number, columns: number): number {
  const affordable = Math.min(256, Math.floor(Math.sqrt(2 ** 22 / size)));
  return Math.max(affordable, 16, Math.min(4 * columns, columns + 64));
}

/** The present points, followed by each absent object's last one. */
async function withAbsentees(
  { work, objects }: SimilarityStep<unknown>,
  present: Block,
  last: Kept | undefined,
): Promise<Block> {
  if (objects.size === objects.present || !last) return present;
  const { size, picks } = objects;
  const count = present.width;
  const source = await work.recall(last);
  const [here, gone] = [
    await assemble(work, size, [
      { source: present, count, picks: picks.map((_, row) => (row < present.rows ? row : -1)) },
    ]),
    await assemble(work, size, [
      { source, count, picks: picks.map((old, row) => (row < present.rows ? -1 : old)) },
    ]),
  ];
  await work.run("mixRows", size, count, { a: gone, scale: 1, y: here, keep: 1, width: count });
  source.release();
  gone.release();
  return here;
}

/** The share of the variance that lies between clusters, from each one's size, sum and own products. */
function explained(
  sizes: number[],
  sums: Float64Array[],
  own: number[],
  product: (a: Float64Array, b: Float64Array) => number,
): number {
  const all = mix(sums, new Float64Array(sums.length).fill(1));
  const centre = product(all, all) / sizes.reduce((total, size) => total + size);
  const between = sums.reduce(
    (total, vector, c) => total + (sizes[c] > 0 ? product(vector, vector) / sizes[c] : 0),
    0,
  );
  const total = own.reduce((a, b) => a + b);
  return total - centre > 1e-12 * total
    ? Math.min(1, Math.max(0, (between - centre) / (total - centre)))
    : 0;
}

export async function factorSmoother(
  step: SimilarityStep<unknown>,
  present: Block,
  given: readonly FactorTerm[],
  {
    last,
    maxRank,
    remembers,
  }: { last: Kept | undefined; maxRank: number | undefined; remembers: boolean },
): Promise<Smoother> {
  const { work, objects, reading } = step;
  const columns = reading.frame.columns ?? 0;
  const points = await withAbsentees(step, present, last);
  // Freezing the absentees is taking the past whole, and then 1 − α of it back among those present.
  const frozen = objects.size > objects.present;
  const terms = frozen
    ? [
        { ...given[0], picks: objects.picks.map((old, row) => (row < objects.present ? old : -1)) },
        given[0],
      ]
    : given;
  const blend = await FactorBlend.of(work, points, columns, terms);
  const { past: offset, signs } = blend.parts[0] ?? { past: 0, signs: new Float64Array(0) };
  const rank = signs.length;
  const pastProduct = (a: Float64Array, b: Float64Array): number =>
    dot(
      a.map((entry, j) => entry * signs[j]),
      b,
    );

  async function momentsOf({ labels, k }: Labelling) {
    const length = 4 + columns + rank + columns * columns;
    const table = await work.tableOf(labels);
    const { block } = blend;
    const args = {
      block,
      width: block.width,
      columns,
      offset,
      rank,
      weights: signs,
      labels: table,
      out: sum(k * length),
    };
    const { out } = await work.run("clusterMoments", block.rows, length, args);
    table.release();
    return rowsOf(out, length).map((record) => ({
      size: record[0],
      norms: record[1],
      squaredNorms: record[2],
      pastNorms: record[3],
      sum: record.subarray(4, 4 + columns),
      pastSum: record.subarray(4 + columns, 4 + columns + rank),
      scatter: record.subarray(4 + columns + rank),
    }));
  }

  return {
    async blockSums(known) {
      const { k } = known;
      const moments = await momentsOf(known);
      const sums = new BlockSums(k);
      await inSlices(k, k * columns * columns, work.signal, (start, end) => {
        for (let c = start; c < end; c++) {
          const own = moments[c];
          sums.sizes[c] = own.size;
          const totals = [sums.present, sums.squares, sums.past];
          const diagonal = [own.norms, own.squaredNorms, own.pastNorms];
          totals.forEach((total, i) => (total[k * k + c] = diagonal[i]));
          moments.forEach((other, d) => {
            const whole = [
              dot(own.sum, other.sum),
              dot(own.scatter, other.scatter),
              pastProduct(own.pastSum, other.pastSum),
            ];
            totals.forEach(
              (total, i) => (total[c * k + d] = whole[i] - (c === d ? diagonal[i] : 0)),
            );
          });
        }
      });
      // ‖Z·diag(s)·Zᵀ‖² = Σ sᵢ·sⱼ·(ZᵀZ)ᵢⱼ²
      for (let i = 0; i < rank; i++) {
        const row = blend.gram.subarray((offset + i) * blend.block.width + offset);
        for (let j = 0; j < rank; j++) sums.pastSquares += signs[i] * signs[j] * row[j] ** 2;
      }
      return sums;
    },

    smooth: (weights) =>
      Promise.resolve({ kind: "factor", factor: blend.at(frozen ? [weights[0] - 1, 1] : weights) }),

    async qualities(all, known) {
      const now = await momentsOf(all);
      const before =
        known && known.labels.some((label, row) => label !== all.labels[row])
          ? await momentsOf(known)
          : now;
      return {
        snapshotQuality: explained(
          now.map((m) => m.size),
          now.map((m) => m.sum),
          now.map((m) => m.norms),
          dot,
        ),
        temporalQuality: known
          ? explained(
              before.map((m) => m.size),
              before.map((m) => m.pastSum),
              before.map((m) => m.pastNorms),
              pastProduct,
            )
          : 0,
      };
    },

    async retain(smoothed) {
      if (smoothed.kind !== "factor") throw new TypeError("expected a factor");
      const { values, vectors } = await diagonalize(work, smoothed.factor);
      const strongest = [...values.keys()]
        .sort((a, b) => Math.abs(values[b]) - Math.abs(values[a]))
        .slice(0, maxRank ?? usualRank(objects.size, columns));
      const block = await combine(
        work,
        blend.block,
        strongest.map((i) => vectors[i]),
      );
      const weights = Float64Array.from(strongest, (i) => values[i]);
      return {
        smoothed: await remember(work, { kind: "factor", factor: { block, weights } }),
        points: remembers ? await work.keep(points) : undefined,
      };
    },
  };
}
