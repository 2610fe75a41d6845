// Lasting labels: which cluster of this step continues which known one, and what happened to the rest.
import { type Labelling, inSlices } from "@shoal/data/internal";
import type { ClusterEvent } from "@shoal/metrics";
import { eventsOf } from "@shoal/metrics/internal";

/** What happened to clusters between two steps. One that comes back after a pause has `returned`. */
export type TrackerEvent = ClusterEvent | { readonly type: "returned"; readonly cluster: number };

export interface Entry {
  readonly label: number;
  /** The step of its birth, and the last at which it had members. */
  readonly born: number;
  readonly seen: number;
  /** Its size at that step. */
  readonly size: number;
}

/** The clusters of the last step, and those that have ended but may return. */
export interface Ledger {
  readonly entries: readonly Entry[];
  /** The last step at which anything was present. */
  readonly step: number;
  readonly nextLabel: number;
}

export const EMPTY_LEDGER: Ledger = { entries: [], step: -1, nextLabel: 0 };

export const isActive = ({ step }: Ledger, { seen }: Entry): boolean => seen === step;

/** The evidence of continuity: witness i was in entry `before[i]`, or −1, and is now in cluster `labels[i]`. */
export interface Witnesses extends Labelling {
  readonly before: Int32Array;
  /** The present objects in each cluster. One that has none gets no label. */
  readonly sizes: Float64Array;
  /** Whether the witnesses are the present objects, so that an entry's missing members have left. */
  readonly areMembers: boolean;
}

export interface Naming {
  readonly ledger: Ledger;
  /** The place in the new ledger of each cluster, and of each old entry, or −1. */
  readonly ofCluster: Int32Array;
  readonly ofEntry: Int32Array;
  readonly events: TrackerEvent[];
}

interface Flow {
  readonly from: number;
  readonly to: number;
  count: number;
}

/** A label passes on only with over this share of the old cluster, or of the new one's members. Less is a reshuffle. */
const LEAST_OVERLAP = 1 / 3;

/** Up to this share of a cluster's members or examples may be strays. */
const STRAYS = 0.1;

async function flowsOf(
  { before, labels, k }: Witnesses,
  signal: AbortSignal | undefined,
): Promise<Flow[]> {
  const flows = new Map<number, Flow>();
  await inSlices(labels.length, 16, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      if (before[i] < 0) continue;
      const key = before[i] * k + labels[i];
      const flow = flows.get(key);
      if (flow) flow.count++;
      else flows.set(key, { from: before[i], to: labels[i], count: 1 });
    }
  });
  return [...flows.values()].sort((a, b) => b.count - a.count || a.from - b.from || a.to - b.to);
}

/** Entries that have been away for over `memory` steps are forgotten, and so are those that merged into another. */
export async function name(
  ledger: Ledger,
  witnesses: Witnesses,
  { step, memory, signal }: { step: number; memory: number; signal?: AbortSignal },
): Promise<Naming> {
  const { entries } = ledger;
  const { k, sizes, areMembers } = witnesses;
  const all = await flowsOf(witnesses, signal);
  const [outflows, inflows] = [new Float64Array(entries.length), new Float64Array(k)];
  for (const { from, to, count } of all)
    [outflows[from], inflows[to]] = [outflows[from] + count, inflows[to] + count];
  // A few examples always stray into other clusters, where they may be the only witnesses.
  const flows = all.filter(
    ({ from, to, count }) => sizes[to] > 0 && (areMembers || count > STRAYS * outflows[from]),
  );
  const supplies = areMembers ? sizes : inflows;
  /** Whether so many of its members have left that the rest do not speak for it. */
  const hasLeft = (from: number): boolean => areMembers && outflows[from] < entries[from].size / 2;

  const [heirs, predecessors] = [
    new Int32Array(entries.length).fill(-1),
    new Int32Array(k).fill(-1),
  ];
  for (const { from, to, count } of flows) {
    if (heirs[from] >= 0 || predecessors[to] >= 0) continue;
    const [ofOld, ofNew] = [count / outflows[from], count / supplies[to]];
    const carries =
      areMembers && isActive(ledger, entries[from])
        ? ofNew > LEAST_OVERLAP || (ofOld > LEAST_OVERLAP && (!hasLeft(from) || ofNew > STRAYS))
        : ofOld > LEAST_OVERLAP && (ofNew > LEAST_OVERLAP || isActive(ledger, entries[from]));
    if (carries) [heirs[from], predecessors[to]] = [to, from];
  }

  let { nextLabel } = ledger;
  const next: Entry[] = [];
  const ofCluster = Int32Array.from(sizes, (size, cluster) => {
    if (size === 0) return -1;
    const { label, born } = entries[predecessors[cluster]] ?? { label: nextLabel++, born: step };
    return next.push({ label, born, seen: step, size }) - 1;
  });

  const [destinations, origins] = [new Map<number, number>(), new Map<number, number>()];
  for (const { from, to, count } of flows) {
    if (!isActive(ledger, entries[from])) continue;
    const [old, label] = [entries[from].label, next[ofCluster[to]].label];
    if (count > outflows[from] / 2 && (heirs[from] >= 0 || !hasLeft(from)))
      destinations.set(old, label);
    if (count > supplies[to] / 2) origins.set(label, old);
  }
  const ascending = (list: readonly Entry[]): number[] =>
    list.map(({ label }) => label).sort((a, b) => a - b);
  const before = ascending(entries.filter((entry) => isActive(ledger, entry)));
  const changes = eventsOf({ before, after: ascending(next), destinations, origins });
  const returned = ascending(
    entries.filter((entry, from) => heirs[from] >= 0 && !isActive(ledger, entry)),
  );
  const events: TrackerEvent[] = [
    ...changes.filter((event) => event.type !== "born" || event.cluster >= ledger.nextLabel),
    ...returned.map((cluster) => ({ type: "returned" as const, cluster })),
  ];

  const merged = new Set(changes.flatMap((event) => (event.type === "merged" ? event.from : [])));
  const ofEntry = heirs.map((heir, from) => {
    const entry = entries[from];
    if (heir >= 0) return ofCluster[heir];
    return merged.has(entry.label) || step - entry.seen > memory ? -1 : next.push(entry) - 1;
  });
  return { ledger: { entries: next, step, nextLabel }, ofCluster, ofEntry, events };
}
