// Preserving cluster membership (Chi et al., 2007; Fu, 2017, §3.4.4): the top k eigenvectors of
// CP·P + (1 − CP)·W, where P projects onto the clusters of the past. The sum is never formed.
import type { Labelling } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import {
  type Block,
  type Eigenpairs,
  type Factor,
  type KeptFactor,
  type Operator,
  type Start,
  assemble,
  combine,
  diagonalize,
  factorOperator,
  largestEigenpairs,
  sumOperator,
  wantedVectors,
} from "@shoal/linalg/internal";
import { type SimilarityStep, eigenSettings, embed, warmStart } from "@shoal/spectral/internal";
import { newcomersFormCluster, withNewcomers } from "./newcomers.js";
import type { Settings } from "./options.js";
import { type Figures, conclude, plan, relaxToUnit } from "./present.js";

/** For a factor whose columns are at most 1 long, and whose eigenvalues lie from 0 to 1. */
function operatorOf(work: Workspace, factor: Factor): Operator {
  return { ...factorOperator(work, factor, factor.weights), least: 0, most: 1 };
}

function projectionOnto(block: Block, count: number): Factor {
  return { block, weights: new Float64Array(block.width).fill(1, 0, count) };
}

/** P over the present objects. A newcomer's row is 0. */
async function carryOver(work: Workspace, past: KeptFactor, picks: Int32Array): Promise<Factor> {
  const source = await work.recall(past.block);
  const block = await assemble(work, picks.length, [{ source, count: source.width, picks }]);
  source.release();
  return { block, weights: new Float64Array(block.width).map((_, j) => past.weights[j] ?? 0) };
}

/**
 * The next P: a running mean of the projections that each step's own W gave, cut to `rank`. In the
 * paper P is the last result. That feeds on itself, so that one poor step can hold for good.
 */
async function averaged(
  work: Workspace,
  past: Operator,
  own: Factor,
  changeParameter: number,
  rank: number,
): Promise<Factor> {
  const retention = (1 + changeParameter) / 2;
  const { factor = own } = await sumOperator(work, [
    [retention, past],
    [1 - retention, operatorOf(work, own)],
  ]);
  const { values, vectors } = await diagonalize(work, factor);
  return {
    block: await combine(work, factor.block, vectors.slice(0, rank)),
    weights: Float64Array.from(values.slice(0, rank)),
  };
}

export async function stepPcm(
  step: SimilarityStep<KeptFactor>,
  settings: Settings,
): Promise<Labelling & { past: KeptFactor; figures: Figures }> {
  const { work, reading, objects } = step;
  const { changeParameter } = settings;
  const solving = { ...plan(step, settings), changeParameter };
  const present = await relaxToUnit(work, reading.similarity, solving);
  const carried = step.past && (await carryOver(work, step.past, objects.picks));
  const startAt = (factor: Factor | undefined): Start | undefined =>
    factor && warmStart(factor.block, Math.min(solving.k, factor.block.width));

  const solveAlone = (): Promise<Eigenpairs> =>
    embed(work, reading.similarity, present, solving, startAt(carried));

  // With nobody left from before, there is no past to preserve.
  const smooths = changeParameter > 0 && objects.picks.some((old) => old >= 0);
  const projectAlone = async (): Promise<Factor> => {
    const alone = await solveAlone();
    return projectionOnto(await wantedVectors(work, alone), alone.values.length);
  };
  const own = smooths && objects.picks.includes(-1) ? await projectAlone() : undefined;
  const isNew = own && (await newcomersFormCluster(work, own, objects.picks));
  const known =
    isNew && step.past ? await withNewcomers(work, step.past, objects.picks, own) : carried;
  const past = known && operatorOf(work, known);
  const blended =
    smooths &&
    past &&
    (await sumOperator(work, [
      [changeParameter, past],
      [1 - changeParameter, present.operator],
    ]));
  const pairs = blended
    ? await largestEigenpairs(work, blended, { ...eigenSettings(solving), start: startAt(known) })
    : await solveAlone();
  const { vectors, ...found } = await conclude(
    step,
    solving,
    pairs,
    present,
    past,
    Boolean(own && !isNew),
  );

  let next = projectionOnto(vectors, pairs.values.length);
  if (blended && settings.history === "averaged")
    next = await averaged(
      work,
      past,
      own ?? (await projectAlone()),
      changeParameter,
      2 * solving.k,
    );
  return {
    ...found,
    past: { kind: "factor", block: await work.keep(next.block), weights: next.weights },
  };
}
