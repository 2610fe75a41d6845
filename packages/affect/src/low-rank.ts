// Smoothed dot products of points, as a factor: Ψ = Z·diag(s)·Zᵀ has a few times as many columns as the
// points, so the n × n matrix is never formed.
import type { Kept, Workspace } from "@shoal/engine/internal";
import {
  type Block,
  type Factor,
  FactorBlend,
  type FactorTerm,
  assemble,
  combine,
  diagonalize,
} from "@shoal/linalg/internal";
import { type SimilarityStep, remember } from "@shoal/spectral/internal";
import { blockSumsOf, lieApart, momentsOf, pastFit, presentFit } from "./moments.js";
import { forecastPoints } from "./point-forecast.js";
import type { Smoother } from "./smoother.js";

/** A step costs objects × rank². Small sets can afford a high rank; large ones keep the columns of four steps. */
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

/** The past factor, cut down to the pairs of present objects. */
function amongPresent(
  { past }: FactorTerm,
  { picks, present }: SimilarityStep<unknown>["objects"],
): FactorTerm {
  return { past, picks: picks.map((old, row) => (row < present ? old : -1)) };
}

/** The nearest factor of this rank: the eigenpairs of the largest magnitude. */
async function truncate(work: Workspace, factor: Factor, rank: number): Promise<Factor> {
  const { values, vectors } = await diagonalize(work, factor);
  const strongest = [...values.keys()]
    .sort((a, b) => Math.abs(values[b]) - Math.abs(values[a]))
    .slice(0, rank);
  const columns = strongest.map((i) => vectors[i]);
  return {
    block: await combine(work, factor.block, columns),
    weights: Float64Array.from(strongest, (i) => values[i]),
  };
}

interface FactorSettings {
  /** Each object's last point, if absentees are remembered. */
  readonly last: Kept | undefined;
  readonly maxRank: number | undefined;
  readonly remembers: boolean;
}

export async function factorSmoother(
  step: SimilarityStep<unknown>,
  present: Block,
  given: readonly FactorTerm[],
  { last, maxRank, remembers }: FactorSettings,
): Promise<Smoother> {
  const { work, objects, reading } = step;
  const columns = reading.frame.columns ?? 0;
  const points = await withAbsentees(step, present, last);
  // An absentee's similarities stay as they were. So the whole past gets the weight 1, and the part
  // among present objects a further α − 1.
  const hasAbsentees = objects.size > objects.present;
  const terms = hasAbsentees ? [amongPresent(given[0], objects), given[0]] : given;
  const blend = await FactorBlend.of(work, points, columns, terms);

  return {
    blockSums: async (known) =>
      blockSumsOf(blend, await momentsOf(work, blend, known), work.signal),

    forecast: (known, adaptive) => forecastPoints(work, points, known, adaptive),

    smooth(weights) {
      const factor = blend.at(hasAbsentees ? [weights[0] - 1, 1] : weights);
      return Promise.resolve({ kind: "factor", factor, anchors: reading.similarity.anchors });
    },

    async distinctions({ labels, k }) {
      const all = new Int32Array(objects.size).fill(-1);
      all.set(labels);
      const moments = await momentsOf(work, blend, { labels: all, k });
      return (a, b) => lieApart(moments[a], moments[b]);
    },

    async qualities(all, known) {
      const moments = await momentsOf(work, blend, all);
      const hasNewcomers = known?.labels.some((label, row) => label !== all.labels[row]);
      const ofKnown = known && hasNewcomers ? await momentsOf(work, blend, known) : moments;
      return {
        snapshotQuality: presentFit(moments),
        temporalQuality: known ? pastFit(blend, ofKnown) : 0,
      };
    },

    async retain(smoothed) {
      if (smoothed.kind !== "factor") throw new TypeError("expected a factor");
      const factor = await truncate(
        work,
        smoothed.factor,
        maxRank ?? usualRank(objects.size, columns),
      );
      return {
        smoothed: await remember(work, { kind: "factor", factor }),
        points: remembers ? await work.keep(points) : undefined,
      };
    },
  };
}
