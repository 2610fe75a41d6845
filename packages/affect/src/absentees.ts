// Remembered absentees may inform the clusters of the present objects, but never take one from them.
import { type Labelling, compact, sequence } from "@shoal/data/internal";
import { DisjointSets, contract } from "@shoal/graph/internal";
import { assemble } from "@shoal/linalg/internal";
import { Flows } from "@shoal/metrics/internal";
import type { Blendable, SimilarityStep } from "@shoal/spectral/internal";
import type { Alignment } from "@shoal/timeline/internal";
import type { Distinct } from "./smoother.js";

/** Some of a step's objects, and the smoothed similarities among them. The present ones come first. */
export interface Subset {
  /** Each one's place among the step's objects. */
  readonly members: Int32Array;
  readonly similarity: Blendable;
  release(): void;
}

export async function subsetOf(
  { work, objects }: SimilarityStep<unknown>,
  smoothed: Blendable,
  takesPart: (absentee: number) => boolean,
): Promise<Subset> {
  const all = sequence(objects.size);
  const absentees = all.subarray(objects.present).filter(takesPart);
  all.set(absentees, objects.present);
  const members = all.subarray(0, objects.present + absentees.length);
  if (members.length === objects.size) return { members, similarity: smoothed, release() {} };
  if (smoothed.kind === "sparse") {
    const nodes = new Int32Array(objects.size).fill(-1);
    members.forEach((object, node) => (nodes[object] = node));
    const adjacency = await contract(
      smoothed.adjacency,
      nodes,
      members.length,
      members,
      work.signal,
    );
    return { members, similarity: { ...smoothed, adjacency }, release() {} };
  }
  const { block: source, weights } = smoothed.factor;
  const block = await assemble(work, members.length, [
    { source, count: source.width, picks: members },
  ]);
  return {
    members,
    similarity: { ...smoothed, factor: { block, weights } },
    release: () => block.release(),
  };
}

/**
 * The fewest present objects in a cluster that consists mostly of absentees, or Infinity if none does.
 * The first `present` objects are present.
 */
export function leastAttended({ labels, k }: Labelling, present: number): number {
  const [here, absent] = [new Int32Array(k), new Int32Array(k)];
  labels.forEach((label, object) => (object < present ? here : absent)[label]++);
  return here.reduce(
    (least, count, c) => (absent[c] > count ? Math.min(least, count) : least),
    Infinity,
  );
}

/** A subset's labels for all objects. Those outside it, or in a cluster with nobody present, get −1. */
export function attendedOnly(
  { labels, k }: Labelling,
  members: Int32Array,
  { size, present }: Alignment,
): Labelling {
  // Clusters are numbered by first appearance, so those with somebody present come first.
  const ordered = compact(labels.slice(), k).labels;
  const used = 1 + ordered.subarray(0, present).reduce((most, label) => Math.max(most, label));
  const all = new Int32Array(size).fill(-1);
  members.forEach((object, i) => ordered[i] < used && (all[object] = ordered[i]));
  return { labels: all, k: used };
}

/** Where most of an earlier cluster went, and how many of its objects went anywhere. */
function heirOf({ counts, later }: Flows, from: number): { heir: number; count: number } {
  const outflow = counts.subarray(from * later, (from + 1) * later);
  return {
    heir: outflow.reduce((best, count, to) => (count > outflow[best] ? to : best), 0),
    count: outflow.reduce((total, count) => total + count, 0),
  };
}

/**
 * The clusters that the present objects have `alone`, if the `informed` clustering puts most of two distinct
 * groups into one cluster, although each outnumbers the present `users` of a cluster that absentees hold.
 * Clusters that it puts together and that are not distinct were only cut to make up k, and are joined.
 */
export async function reclaim(
  informed: Labelling,
  alone: Labelling,
  distinct: Distinct,
  users: number,
  signal: AbortSignal | undefined,
): Promise<Int32Array | undefined> {
  const flows = await new Flows(alone.k, informed.k).addAll(
    (object) => alone.labels[object],
    informed.labels.subarray(0, alone.labels.length),
    signal,
  );
  const homes = Array.from({ length: alone.k }, (_, cluster) => heirOf(flows, cluster).heir);
  const joined = new DisjointSets(alone.k);
  homes.forEach((home, a) => {
    for (let b = 0; b < a; b++) if (homes[b] === home && !distinct(a, b)) joined.join(a, b);
  });
  const groups = homes.map((_, cluster) => joined.find(cluster));
  const [sizes, atHome] = [new Int32Array(alone.k), new Int32Array(alone.k)];
  alone.labels.forEach((label, object) => {
    sizes[groups[label]]++;
    if (informed.labels[object] === homes[label]) atHome[groups[label]]++;
  });
  const claims = homes.filter((_, group) => atHome[group] > Math.max(users, sizes[group] / 2));
  if (new Set(claims).size === claims.length) return undefined;
  return alone.labels.map((label) => groups[label]);
}

/**
 * Labels the absentees. If their cluster goes on, they keep what label they were `found` to have, or else
 * follow it. Any other cluster is away, and keeps its place while there are at most `most` in all.
 * Beyond that, the one that has been away longest ends, and its members get the label −1.
 */
export async function placeAbsentees(
  { size, present, previous, absences, attendance }: Alignment,
  found: Labelling,
  most: number,
  signal: AbortSignal | undefined,
): Promise<Labelling> {
  if (size === present) return found;
  const earlier = attendance.length;
  const flows = await new Flows(earlier, found.k).addAll(
    (object) => previous[object],
    found.labels.subarray(0, present),
    signal,
  );
  const inflow = (from: number, to: number): number => flows.counts[from * found.k + to];
  const places = attendance.map((attended, cluster) => {
    const { heir, count } = heirOf(flows, cluster);
    // A few stragglers who join another cluster do not take their own along.
    const leads = attendance.every((_, other) => inflow(other, heir) <= inflow(cluster, heir));
    return count > 0 && (leads || count > attended / 2) ? heir : -1;
  });

  const goesOn = Array.from(places, (place) => place >= 0);
  const missed = new Map<number, number>();
  for (let object = present; object < size; object++) {
    const cluster = previous[object];
    if (places[cluster] === -1)
      missed.set(cluster, Math.min(missed.get(cluster) ?? Infinity, absences[object]));
  }
  const room = Math.max(0, most - found.k);
  const waiting = [...missed].sort((a, b) => a[1] - b[1]).slice(0, room);
  waiting.forEach(([cluster], i) => (places[cluster] = found.k + i));
  return {
    labels: previous.map((cluster, object) =>
      object < present || (goesOn[cluster] && found.labels[object] >= 0)
        ? found.labels[object]
        : (places[cluster] ?? -1),
    ),
    k: found.k + waiting.length,
  };
}
