import { type Labelling, inSlices } from "@shoal/data/internal";
import { NOISE } from "./space.js";

/** Renumbers groups below `bound` from 0 in place, in order of first appearance. `names` has each group's label, or −1. */
export async function numbered(
  groups: Int32Array,
  bound: number,
  signal: AbortSignal | undefined,
): Promise<Labelling & { names: Int32Array }> {
  const names = new Int32Array(bound).fill(NOISE);
  let k = 0;
  await inSlices(groups.length, 4, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      if (groups[row] === NOISE) continue;
      if (names[groups[row]] === NOISE) names[groups[row]] = k++;
      groups[row] = names[groups[row]];
    }
  });
  return { labels: groups, k, names };
}
