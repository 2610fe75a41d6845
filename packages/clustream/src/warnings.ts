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
