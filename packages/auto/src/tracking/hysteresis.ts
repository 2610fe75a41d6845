// Clusters that are only just apart would merge and split by chance from step to step. So a change needs
// more evidence than going on does.
import { type Labelling, compact } from "@shoal/data/internal";
import { type Ground, weightsBetween } from "../divisions/ground.js";
import { membersOf } from "../divisions/members.js";
import type { Cloud } from "../points/cloud.js";
import { spreadLabels } from "../shapes/fringes.js";
import { compareGroups } from "../topics/separation.js";
import { vectorReader } from "../topics/vectors.js";

/** Two clusters stay apart above this separation. Halves of a uniform cloud have 1.73, and Gaussians three deviations apart about 1.8. */
const STILL_APART = 1.8;

/** A split counts at once from this separation, which Gaussians have at five deviations. */
const CLEARLY_APART = 2.6;

/** Fewer points than this do not stand for a cluster. */
const FEWEST = 5;

/** The rows of each side that are compared. */
const COMPARED = 400;

export interface Steadied extends Labelling {
  /** The entries whose split was put off. If it is seen again at the next step, it counts. */
  readonly doubted: number[];
}

/** Each node was in entry `before[node]`, or −1. `doubted` is that of the last step. */
export async function steadied(
  ground: Ground,
  cloud: Cloud,
  found: Labelling,
  before: Int32Array,
  doubted: readonly number[],
): Promise<Steadied> {
  const read = await vectorReader(cloud);
  const separationOf = async (a: Int32Array, b: Int32Array): Promise<number> =>
    (await compareGroups(read, a, b, COMPARED, ground.work.signal)).separation;
  const totals = new Map<number, number>();
  for (const entry of before) totals.set(entry, (totals.get(entry) ?? 0) + 1);
  const clusters = membersOf(found);
  const labels = found.labels.slice();
  let count = found.k;
  const offspring = new Map<number, number[]>();

  for (const [cluster, members] of clusters.entries()) {
    const counts = new Map<number, number>();
    for (const node of members)
      if (before[node] >= 0) counts.set(before[node], (counts.get(before[node]) ?? 0) + 1);
    const sources = [...counts].sort((a, b) => b[1] - a[1]);
    const from = (entry: number): Int32Array => members.filter((node) => before[node] === entry);
    const joined = sources.filter(
      ([entry, size]) => size >= FEWEST && 2 * size > (totals.get(entry) ?? 0),
    );
    if (joined.length < 2) {
      const [entry, size] = sources[0] ?? [-1, 0];
      if (2 * size > members.length)
        offspring.set(entry, [...(offspring.get(entry) ?? []), cluster]);
      continue;
    }
    // A merge: each smaller source that still lies apart from the larger ones keeps its own label.
    const parts = [from(joined[0][0])];
    for (const [entry] of joined.slice(1)) {
      const part = from(entry);
      const separations = [];
      for (const other of parts) separations.push(await separationOf(part, other));
      if (Math.min(...separations) > STILL_APART) parts.push(part);
    }
    if (parts.length === 1) continue;
    for (const node of members) labels[node] = -1;
    for (const part of parts) {
      for (const node of part) labels[node] = count;
      count++;
    }
  }
  await spreadLabels(cloud, labels, found.labels);

  const { borders } = await weightsBetween(ground, found);
  const putOff: number[] = [];
  for (const [entry, children] of offspring) {
    const [largest, ...others] = children.sort((a, b) => clusters[b].length - clusters[a].length);
    if (doubted.includes(entry)) continue;
    for (const child of others) {
      const touches = children.some((other) => borders.around(child).has(other));
      const isSizable = clusters[child].length >= 3 * FEWEST;
      if (
        !touches ||
        (isSizable && (await separationOf(clusters[child], clusters[largest])) > CLEARLY_APART)
      )
        continue;
      for (const node of clusters[child]) labels[node] = largest;
      putOff.push(entry);
    }
  }
  return { ...compact(labels, count), doubted: putOff };
}
