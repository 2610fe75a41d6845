// What PCM and PCQ both do with a step's own similarities, and with the eigenvectors they find.
import type { Labelling } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import {
  type Block,
  type Eigenpairs,
  type Operator,
  gram,
  largestEigenpairs,
  productOf,
  wantedVectors,
} from "@shoal/linalg/internal";
import type { SearchReport } from "@shoal/neighbours";
import { graphSettings } from "@shoal/neighbours/internal";
import type { Cut, SolverReport } from "@shoal/spectral";
import {
  type Relaxation,
  type Similarity,
  type SimilarityStep,
  type SolveSettings,
  averageTwins,
  eigenSettings,
  labelEmbedding,
  relax,
  reportOf,
  searchOf,
  usualCut,
} from "@shoal/spectral/internal";
import { extendToNewcomers } from "./newcomers.js";
import type { Settings } from "./options.js";

export interface Figures extends SolverReport, SearchReport {
  /** How well the eigenvectors fit the present similarities: their mean Rayleigh quotient, at most 1. */
  readonly snapshotQuality: number;
  /** How well they fit the past, at most 1. It is 0 on the first step. */
  readonly temporalQuality: number;
}

export const IDLE: Figures = {
  snapshotQuality: 0,
  temporalQuality: 0,
  eigenvalues: [],
  residuals: [],
  iterations: 0,
  converged: true,
  components: 0,
};

export function plan(
  { reading, k: own, random, onProgress }: SimilarityStep<unknown>,
  settings: Settings,
): SolveSettings & { cut: Cut } {
  const { size, similarity } = reading;
  const k = Math.min(own ?? settings.k, similarity.anchors?.firsts.length ?? size);
  return {
    ...settings,
    k,
    random,
    onProgress,
    cut: settings.cut ?? usualCut(similarity, graphSettings(settings, "gaussian")),
  };
}

/** scale·A + shift·I */
function affine(operator: Operator, scale: number, shift: number): Operator {
  const { size, least, most, factor } = operator;
  return {
    size,
    least: scale * least + shift,
    most: scale * most + shift,
    factor:
      factor && shift === 0
        ? { ...factor, weights: factor.weights.map((weight) => scale * weight) }
        : undefined,
    apply: (x, y, terms) =>
      operator.apply(x, y, {
        ...terms,
        scale: terms.scale * scale,
        shift: terms.shift + terms.scale * shift,
      }),
  };
}

/** The cut's operator with its largest eigenvalue at 1, so that CP means the same for all data. */
export async function relaxToUnit(
  work: Workspace,
  similarity: Similarity,
  settings: SolveSettings & { cut: Cut },
): Promise<Relaxation> {
  const relaxation = await relax(work, similarity, settings.cut, settings.k);
  const { cut, operator } = relaxation;
  if (cut === "normalised") return relaxation;
  if (cut === "ratio")
    return { ...relaxation, operator: affine(operator, 1 / (-operator.least || 1), 1) };
  const top = await largestEigenpairs(work, operator, {
    ...eigenSettings({ ...settings, k: 1 }),
    tolerance: 1e-3,
  });
  top.vectors.release();
  const norm = top.values[0] > 0 ? top.values[0] : 1;
  return { ...relaxation, operator: { ...affine(operator, 1 / norm, 0), most: 1.01 } };
}

/** The mean of xᵀAx over the block's first `count` columns. */
async function meanQuotient(
  work: Workspace,
  operator: Operator,
  block: Block,
  count: number,
): Promise<number> {
  const product = await productOf(work, operator, block);
  const products = await gram(work, block, product, true);
  product.release();
  let trace = 0;
  for (let j = 0; j < count; j++) trace += products[j * block.width + j];
  return trace / Math.max(1, count);
}

/** Labels the objects by the eigenvectors, and rates those against the present and the past. */
export async function conclude(
  { work, reading, previous, objects }: SimilarityStep<unknown>,
  settings: SolveSettings & Pick<Settings, "changeParameter">,
  pairs: Eigenpairs,
  present: Relaxation,
  past: Operator | undefined,
  pastLacksNewcomers = false,
): Promise<Labelling & { vectors: Block; figures: Figures }> {
  const vectors = await wantedVectors(work, pairs);
  const count = pairs.values.length;
  const warmOnly = settings.changeParameter === 1;
  const { anchors } = reading.similarity;
  // The normalised cut scales each row to length 1, and so needs no such help.
  const extended =
    pastLacksNewcomers && present.cut === "association"
      ? await extendToNewcomers(work, vectors, present.operator, objects.picks)
      : undefined;
  const averaged = past && (await averageTwins(work, extended ?? vectors, anchors));
  const labelling = await labelEmbedding(work, averaged ?? extended ?? vectors, present, anchors, {
    ...settings,
    previous,
    warmOnly,
  });
  extended?.release();
  averaged?.release();
  const figures = {
    snapshotQuality: await meanQuotient(work, present.operator, vectors, count),
    temporalQuality: past ? await meanQuotient(work, past, vectors, count) : 0,
    ...reportOf(pairs, present),
    ...searchOf(reading.similarity),
  };
  return { ...labelling, vectors, figures };
}
