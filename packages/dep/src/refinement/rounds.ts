// What `refine` adds to a division: rounds of node moves, merges and further splits.
import { moveNodes } from "@shoal/graph/internal";
import type { Division } from "../splitting/division.js";
import { mergeGroups } from "./merges.js";
import { splitOnTrial } from "./trial-splits.js";

const MAX_ROUNDS = 20;

/** Refines a division that `splitGreedily` has made, until a round splits no group. */
export async function refineDivision(
  division: Division,
  splitGreedily: () => Promise<void>,
): Promise<void> {
  const { dependence, labels, limits, splits, signal } = division;
  let splitsBefore = 0;
  for (; splits.length > splitsBefore && division.iterations < MAX_ROUNDS; division.iterations++) {
    splitsBefore = splits.length;
    const before = labels.slice();
    await moveNodes(dependence, labels, division.groups.length, {
      keepAll: limits.least > 1,
      signal,
    });
    await mergeGroups(division);
    await division.regroup(before);
    await splitGreedily();
    if (splits.length === splitsBefore) await splitOnTrial(division);
  }
  division.converged &&= splits.length === splitsBefore;
}
