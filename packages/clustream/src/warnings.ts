// What the caller should know about times that the clock did not simply follow.
import { SUMMARY } from "@shoal/core-wasm";
import { type Clock, freshLeap } from "./clock.js";
import type { Entry } from "./entry.js";

const counted = (points: number): string => (points === 1 ? "1 point" : `${points} points`);

/** A result's `warnings`, which it has only if there are any. `late` points are to be mentioned. */
export function warningsOf(
  { clock, entries, columns }: { clock: Clock; entries: readonly Entry[]; columns: number },
  late: number,
): { warnings?: string[] } {
  const warnings: string[] = [];
  if (late > 0)
    warnings.push(`${counted(late)} came late, and counted at the stream's latest time instead`);

  const leap = freshLeap(clock);
  if (leap)
    warnings.push(
      `the time leapt from ${leap.from.latest} to ${leap.to}: the clock will go back if the next times go on from ${leap.from.latest}`,
    );

  let [at, ahead] = [entries.length - 1, 0];
  for (; entries[at].first > clock.latest; at--) {
    const { records } = entries[at];
    for (let i = 0; i < records.length; i += columns + SUMMARY.mean)
      ahead += records[i + SUMMARY.weight];
  }
  if (ahead > 0)
    warnings.push(
      `${counted(ahead)} dated ${entries[at + 1].first} or later came ahead of the stream's clock: only windows that reach so far hold them`,
    );
  return warnings.length > 0 ? { warnings } : {};
}

/** A cluster needs two centres to show a valley inside it. `labels` are those of the summary's centres. */
export function warningsOfChoice(k: number, labels: Int32Array, microClusters: number): string[] {
  const outlying = labels.reduce((count, label) => count + Number(label < 0), 0);
  const isCoarse = 2 * k > microClusters * (1 - outlying / labels.length);
  const isSwamped = outlying > labels.length / 2;
  const cause = isSwamped
    ? "outliers take most of the summary"
    : "the summary has few centres for each cluster";
  return isCoarse || isSwamped
    ? [`${cause}, so clusters may be missed: use more than ${microClusters} micro-clusters`]
    : [];
}
