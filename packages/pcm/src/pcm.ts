// Preserving cluster membership (Chi et al., 2007; Fu, 2017, §3.4.4): the top k eigenvectors of
// CP·XXᵀ + (1 − CP)·W, where X holds those of the step before. The sum is never formed.
import type { Kept, Workspace } from "@shoal/engine/internal";
import {
  type Block,
  type Labelling,
  type Operator,
  type Step,
  assemble,
  combine,
  eigenSettings,
  embed,
  factorOperator,
  gram,
  largestEigenpairs,
  orthonormalBasis,
  sumOperator,
  warmStart,
} from "@shoal/spectral/internal";
import type { Settings } from "./options.js";
import { type Figures, conclude, plan, relaxToUnit } from "./present.js";

/** The previous eigenvectors over the present objects, orthonormal again. A newcomer's row is 0. */
async function carryOver(
  work: Workspace,
  kept: Kept,
  picks: Int32Array,
): Promise<{ block: Block; count: number }> {
  const source = await work.recall(kept);
  const aligned = await assemble(work, picks.length, [{ source, count: source.width, picks }]);
  const { coefficients } = await orthonormalBasis(work, await gram(work, aligned), aligned.width);
  const block = await combine(work, aligned, coefficients);
  source.release();
  aligned.release();
  return { block, count: coefficients.length };
}

function projectionOnto(work: Workspace, block: Block): Operator {
  const ones = new Float64Array(block.width).fill(1);
  return { ...factorOperator(work, { block, weights: ones }, ones), most: 1 };
}

export async function stepPcm(
  step: Step<Kept>,
  settings: Settings,
): Promise<Labelling & { past: Kept; figures: Figures }> {
  const { work, reading, objects } = step;
  const { changeParameter } = settings;
  const solving = { ...plan(step, settings), changeParameter };
  const present = await relaxToUnit(work, reading.similarity, solving);
  const carried = step.past && (await carryOver(work, step.past, objects.picks));
  const past = carried && projectionOnto(work, carried.block);

  let pairs;
  if (carried && past && carried.count > 0 && changeParameter > 0) {
    const blended = await sumOperator(work, [
      [changeParameter, past],
      [1 - changeParameter, present.operator],
    ]);
    pairs = await largestEigenpairs(work, blended, {
      ...eigenSettings(solving),
      start: warmStart(carried.block, carried.count),
    });
  } else {
    pairs = await embed(work, reading.similarity, present, solving);
  }
  const { vectors, ...found } = await conclude(step, solving, pairs, present, past);
  return { ...found, past: await work.keep(vectors) };
}
