// What `refine` adds to a division: rounds of moves, merges and further splits.
import { moveNodes, movePieces } from "@shoal/graph/internal";
import type { Division } from "../splitting/division.js";
import { mergeGroups } from "./merges.js";
import { splitOnTrial } from "./trial-splits.js";

const MAX_ROUNDS = 20;

/** Moves of pieces are repeated while they raise the objective by this share. */
const PROGRESS = 1e-3;

/** Each scale of pieces costs passes over all links. With more nodes than this, a scale that gains nothing is the last. */
const THOROUGH_SIZE = 30_000;

/** Moves nodes, and then pieces of groups, which single nodes cannot follow one by one. Says whether another round would pay. */
async function move({
  dependence,
  labels,
  groups,
  limits,
  random,
  signal,
}: Division): Promise<boolean> {
  const rules = { keepAll: limits.least > 1, signal };
  await moveNodes(dependence, labels, groups.length, rules);
  if (!dependence.pieceLinks) return false;
  const gain = await movePieces(dependence.pieceLinks, dependence, labels, groups.length, {
    ...rules,
    random,
    thorough: labels.length <= THOROUGH_SIZE,
  });
  if (gain === 0) return false;
  const { after } = await moveNodes(dependence, labels, groups.length, rules);
  return gain > PROGRESS * Math.abs(after);
}

/** Refines a division that `splitGreedily` has made, until a round splits no group and moves little. */
export async function refineDivision(
  division: Division,
  splitGreedily: () => Promise<void>,
): Promise<void> {
  const { labels, splits } = division;
  let goesOn = division.count > 1;
  for (; goesOn && division.iterations < MAX_ROUNDS; division.iterations++) {
    const splitsBefore = splits.length;
    const before = labels.slice();
    const hasMoved = await move(division);
    await mergeGroups(division);
    await division.regroup(before);
    await splitGreedily();
    if (!hasMoved && splits.length === splitsBefore) await splitOnTrial(division);
    goesOn = hasMoved || splits.length > splitsBefore;
  }
  division.converged &&= !goesOn;
}
