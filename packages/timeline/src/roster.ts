// Who was there at the step before, in which cluster, and under which lasting labels.
import type { Id } from "@shoal/data";
import {
  type IdIndex,
  inSlices,
  invalidInput,
  packIds,
  requireState,
  unpackIds,
} from "@shoal/data/internal";
import type { ClusterEvent } from "@shoal/metrics";
import { Flows, NOISE, SparseFlows } from "@shoal/metrics/internal";

/** Objects in order. Without ids, an object is known by its position. */
export interface Objects {
  readonly size: number;
  readonly ids?: readonly Id[];
}

export interface Roster extends Objects {
  /** Each object's cluster, as an index into `names`, or −1 for noise or an absentee whose cluster has ended. */
  readonly clusters: Int32Array;
  /** How many steps each object has missed since it was last present. */
  readonly absences: Int32Array;
  readonly names: Int32Array;
  /** Labels are never reused. */
  readonly nextLabel: number;
}

/** A step's objects: the `present` ones first, then the absent ones that are still remembered. */
export interface Alignment extends Objects {
  readonly present: number;
  /** Each object's place in the roster, and its cluster there, or −1 if it has none. */
  readonly picks: Int32Array;
  readonly previous: Int32Array;
  readonly absences: Int32Array;
  /** For each of the roster's clusters, how many of its members were present at the step before. */
  readonly attendance: Int32Array;
}

/** For each of the earlier objects, its place among the `size` present ones, or −1. */
export async function placesNow(
  earlier: Objects,
  size: number,
  index: IdIndex | undefined,
  signal?: AbortSignal,
): Promise<Int32Array> {
  if (index && earlier.ids) return index.findAll(earlier.ids, signal);
  if (!index && !earlier.ids)
    return new Int32Array(earlier.size).map((_, row) => (row < size ? row : -1));
  throw invalidInput(
    `this snapshot has ${index ? "ids, but the earlier ones had none" : "no ids, but the earlier ones had"}`,
    index?.ids,
  );
}

/** An object that has missed more than `memory` steps is forgotten. */
export async function align(
  roster: Roster | undefined,
  present: number,
  index: IdIndex | undefined,
  memory: number,
  signal?: AbortSignal,
): Promise<Alignment> {
  const places = roster ? await placesNow(roster, present, index, signal) : new Int32Array(0);
  const room = present + places.length;
  const [picks, previous, absences] = [
    new Int32Array(room).fill(-1),
    new Int32Array(room).fill(-1),
    new Int32Array(room),
  ];
  const absent: Id[] = [];
  const attendance = new Int32Array(roster?.names.length ?? 0);
  let size = present;
  await inSlices(places.length, 8, signal, (start, end) => {
    for (let old = start; roster && old < end; old++) {
      const cluster = roster.clusters[old];
      if (roster.absences[old] === 0 && cluster !== NOISE) attendance[cluster]++;
      let place = places[old];
      if (place < 0) {
        if (roster.absences[old] >= memory) continue;
        absences[(place = size++)] = roster.absences[old] + 1;
        if (roster.ids) absent.push(roster.ids[old]);
      }
      picks[place] = old;
      previous[place] = cluster;
    }
  });
  const ids = absent.length > 0 ? index?.ids.concat(absent) : index?.ids;
  return {
    size,
    present,
    ids,
    picks: picks.subarray(0, size),
    previous: previous.subarray(0, size),
    absences: absences.slice(0, size),
    attendance,
  };
}

export interface Tracked {
  readonly roster: Roster;
  /** The present objects' lasting labels, the different ones among them, and their number. */
  readonly labels: Int32Array;
  readonly clusters: number[];
  readonly k: number;
  readonly events: ClusterEvent[];
}

/** How a step's clusters descend from those before, for a model that does not know its objects again. */
export interface Lineage {
  /** Item i was in the earlier cluster `from[i]` and is in `to[i]`. Either may be −1 for none. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** What each item counts for. Default 1. */
  readonly weights?: Float64Array;
  /** The earlier clusters' sizes, in the same unit. */
  readonly attendance: ArrayLike<number>;
}

/** The most pairs of an earlier and a later cluster that get a table, which then takes 32 MiB. */
const MOST_TABLED = 2 ** 22;

/** Names the k clusters of the aligned objects so that as many as possible keep their label. Noise and absentees in no cluster are −1. */
export async function track(
  earlier: Roster | undefined,
  { size, present, ids, previous, absences, attendance }: Alignment,
  { labels: clusters, k, lineage }: { labels: Int32Array; k: number; lineage?: Lineage },
  signal?: AbortSignal,
): Promise<Tracked> {
  const before = [...(earlier?.names ?? [])];
  const flows = new (before.length * k > MOST_TABLED ? SparseFlows : Flows)(before.length, k);
  const items: Lineage = lineage ?? { from: previous, to: clusters, attendance };
  const { from: sources, to: targets, weights } = items;
  await inSlices(targets.length, 8, signal, (start, end) => {
    // An absentee in no cluster is not noise, and is not counted.
    for (let item = start; item < end; item++)
      if (lineage || targets[item] >= 0 || item < present)
        flows.add(sources[item], targets[item], weights?.[item]);
  });
  let nextLabel = earlier?.nextLabel ?? 0;
  const names = flows.predecessors().map((from) => (from < 0 ? nextLabel++ : before[from]));
  const labels = new Int32Array(present);
  const used = new Uint8Array(k);
  await inSlices(present, 2, signal, (start, end) => {
    for (let object = start; object < end; object++) {
      const cluster = clusters[object];
      labels[object] = cluster === NOISE ? NOISE : names[cluster];
      if (cluster !== NOISE) used[cluster] = 1;
    }
  });
  const inUse = [...names.filter((_, cluster) => used[cluster]).sort()];
  const roster = { size, ids, clusters, absences, names, nextLabel };
  return {
    roster,
    labels,
    clusters: inUse,
    k: inUse.length,
    events: flows.events(before, [...names], items.attendance),
  };
}

export type Packed<T extends Objects> = Omit<T, "ids"> & { readonly ids?: Uint8Array[] };

export async function packObjects<T extends Objects>(objects: T): Promise<Packed<T>> {
  return { ...objects, ids: objects.ids && (await packIds(objects.ids)) };
}

export function unpackObjects<T extends Objects>(packed: Packed<T>): T {
  const ids = packed.ids && unpackIds(packed.ids);
  const objects = { ...packed, ids } as unknown as T;
  requireState(Number.isInteger(objects.size) && (!ids || ids.length === objects.size), "ids");
  return objects;
}

export function unpackRoster(packed: Packed<Roster>): Roster {
  const roster = unpackObjects<Roster>(packed);
  const { size, clusters, absences, names, nextLabel } = roster;
  const named = clusters.every((cluster) => cluster >= NOISE && cluster < names.length);
  requireState(
    named && clusters.length === size && absences.length === size && Number.isInteger(nextLabel),
    "labels",
  );
  return roster;
}
