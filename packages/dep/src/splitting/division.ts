// The state of one run: the groups so far, the splits that made them, and each group's best bisection.
// Bisections are computed in batches, and kept until a group's members change.
import { Random } from "@shoal/data";
import { PriorityQueue, inSlices, orderByCode, pace, sequence } from "@shoal/data/internal";
import { type Dependence, type Group, entriesAt } from "../operator/dependence.js";
import type { Split } from "./halves.js";
import type { Search } from "./lanczos.js";

/** Group `heir` was split off from group `group`. */
export interface SplitRecord {
  readonly group: number;
  readonly heir: number;
  readonly gain: number;
}

interface Cluster {
  /** Ascending. */
  readonly members: Int32Array;
  /** A start for its eigenvector: its entries of its parent's. */
  hint?: Float32Array;
  /** Absent until the bisection has been computed, which may find that there is none. */
  candidate?: { readonly split: Bisection | undefined };
  /** If its bisection was found not to gain: the baseline up to which none is expected to. */
  wholeUpTo?: number;
}

export interface Bisection extends Pick<Split, "gain" | "isArbitrary"> {
  /** Whether it parts separate groups, which comes before any cut. */
  readonly separates: boolean;
  /** The higher, the sooner it is made. It has the sign of the gain. */
  readonly rank: number;
  readonly parts: readonly [kept: Cluster, parted: Cluster];
}

/** A group's bisection, as it waits to be made. */
interface Offer {
  readonly group: number;
  readonly bisection: Bisection;
}

/** A tie goes to the first group. */
function precedes({ group, bisection }: Offer, rival: Offer): boolean {
  if (bisection.separates !== rival.bisection.separates) return bisection.separates;
  const lead = bisection.rank - rival.bisection.rank;
  return lead === 0 ? group < rival.group : lead > 0;
}

/** How far the baseline would have to fall for a split to break even. It is negative for a split that loses. */
function slackOf({ masses }: Group, { sides, gain }: Split): number {
  const totals = new Float64Array(2);
  for (let node = 0; node < sides.length; node++) totals[sides[node]] += masses[node];
  return gain / (2 * totals[0] * totals[1]);
}

function toBisection(
  members: Int32Array,
  group: Group,
  split: Split,
  { components, raisesMargin }: Limits,
): Bisection {
  const { sides, vector, gain, isArbitrary } = split;
  const rank = raisesMargin && gain < 0 ? slackOf(group, split) : gain;
  let parted = 0;
  for (let place = 0; place < sides.length; place++) parted += sides[place];
  const kept = sides.length - parted;
  const order = orderByCode({ codes: sides, sizes: [kept, parted] });
  const hints = vector && new Float32Array(order.length);
  for (let i = 0; hints && i < order.length; i++) hints[i] = vector[order[i]];
  entriesAt(members, order, order);
  const part = (first: number, end?: number): Cluster => ({
    members: order.subarray(first, end),
    hint: hints?.subarray(first, end),
  });
  const separates =
    !!components && members.some((node) => components[node] !== components[members[0]]);
  return { gain, isArbitrary, separates, rank, parts: [part(0, kept), part(kept)] };
}

/**
 * A bisection breaks even at the baseline whose expected links are those that it cuts. One that does not gain
 * is not refined, so a better one may break even sooner, and only half of that baseline is trusted.
 */
function wholeUpTo(group: Group, split: Split): number {
  return Math.max(group.baseline, (group.baseline - slackOf(group, split)) / 2);
}

const staysWholeAt = ({ members, wholeUpTo = 0 }: Cluster, baseline: number): boolean =>
  members.length < 2 || baseline <= wholeUpTo;

export interface Limits {
  /** The gain that a split must exceed, unless there are fewer than `least` groups. */
  readonly threshold: number;
  readonly least: number;
  readonly most: number;
  /** Each node's connected component, if components are to be parted before any is cut. */
  readonly components?: Int32Array;
  /** Whether splits that lose are made in the order in which a rising margin would make them, rather than by least loss. */
  readonly raisesMargin?: boolean;
}

/** A group with no gainful bisection is not bisected again if less than this share of its members changed. */
const BARELY_CHANGED = 0.01;

export class Division {
  readonly labels: Int32Array;
  readonly splits: SplitRecord[] = [];
  /** Groups that were emptied keep their place. */
  groups: Cluster[];
  iterations = 1;
  converged = true;
  /** The number of groups that have members. */
  count = 1;
  /** The known bisections. Those of groups that have changed since are dropped as they come up. */
  #offers = new PriorityQueue(precedes);
  /** The groups whose bisections are not yet among the offers. */
  #pending = [0];

  constructor(
    readonly dependence: Dependence,
    readonly limits: Limits,
    readonly random: Random,
    readonly signal: AbortSignal | undefined,
    private readonly bisect: (group: Group, search: Search) => Promise<Split | undefined>,
  ) {
    this.labels = new Int32Array(dependence.size);
    this.groups = [{ members: sequence(dependence.size) }];
  }

  /** All labels are below this. */
  get bound(): number {
    return this.groups.length;
  }

  /** Whether no group is expected to gain from a split under this baseline. */
  staysWholeAt(baseline: number): boolean {
    return this.groups.every((group) => staysWholeAt(group, baseline));
  }

  /** A copy that goes on under another baseline. With a fixed k no groups could merge, so it starts afresh. */
  withBaseline(baseline: number): Division {
    const { dependence, limits, random, signal, bisect } = this;
    const copy = new Division(dependence.withBaseline(baseline), limits, random, signal, bisect);
    if (limits.least > 1) return copy;
    copy.labels.set(this.labels);
    for (const split of this.splits) copy.splits.push(split);
    copy.#setGroups(
      this.groups.map((group) =>
        staysWholeAt(group, baseline)
          ? { ...group, candidate: { split: undefined } }
          : { members: group.members },
      ),
    );
    return copy;
  }

  #setGroups(groups: Cluster[]): void {
    this.groups = groups;
    this.#offers = new PriorityQueue(precedes);
    this.#pending = [...groups.keys()].filter((group) => groups[group].members.length > 0);
    this.count = this.#pending.length;
  }

  /**
   * Bisects every group that has no candidate yet, in one batch. A batch shares its passes over the data,
   * so it also takes the halves of bisections that gain enough but have not been made yet.
   */
  async #findCandidates(): Promise<void> {
    const open: Cluster[] = [];
    const visit = (group: Cluster): void => {
      if (group.members.length < 2) group.candidate = { split: undefined };
      const split = group.candidate?.split;
      if (!group.candidate) open.push(group);
      else if (split && split.gain > this.limits.threshold) split.parts.forEach(visit);
    };
    this.groups.forEach(visit);
    if (open.length === 0) return;
    const seed = this.random.below(2 ** 31);
    await this.dependence.eachGroup(
      open.map(({ members }) => members),
      async (group, index) => {
        const search = {
          random: new Random(seed, index),
          hint: open[index].hint,
          signal: this.signal,
        };
        const split = await this.bisect(group, search);
        await pace(this.signal);
        open[index].candidate = {
          split: split && toBisection(open[index].members, group, split, this.limits),
        };
        open[index].hint = undefined;
        if (split && split.gain <= 0) open[index].wholeUpTo = wholeUpTo(group, split);
        this.converged &&= split?.converged ?? true;
      },
    );
  }

  async bisectionOf(group: number): Promise<Bisection | undefined> {
    if (!this.groups[group].candidate) await this.#findCandidates();
    return this.groups[group].candidate?.split;
  }

  /** The bisection of greatest gain, among those that part separate groups if there are any. */
  async bestBisection(): Promise<Offer | undefined> {
    const offers = this.#offers;
    await pace(this.signal);
    for (const group of this.#pending.splice(0)) {
      const bisection = this.groups[group].candidate
        ? this.groups[group].candidate.split
        : await this.bisectionOf(group);
      if (bisection) offers.add({ group, bisection });
    }
    while (
      offers.first &&
      this.groups[offers.first.group].candidate?.split !== offers.first.bisection
    )
      offers.removeFirst();
    return offers.first;
  }

  divide(group: number, { parts: [kept, parted], gain }: Bisection): void {
    const { groups, labels } = this;
    groups[group] = kept;
    const heir = groups.push(parted) - 1;
    for (let i = 0; i < parted.members.length; i++) labels[parted.members[i]] = heir;
    this.splits.push({ group, heir, gain });
    this.#pending.push(group, heir);
    this.count++;
  }

  /** Rebuilds the groups after the labels have changed from `before`. */
  async regroup(before: Int32Array): Promise<void> {
    const { labels, groups } = this;
    const keepAll = this.limits.least > 1;
    const sizes = groups.map(() => 0);
    const changes = groups.map(() => 0);
    await inSlices(labels.length, 4, this.signal, (start, end) => {
      for (let node = start; node < end; node++) {
        const label = labels[node];
        sizes[label]++;
        if (label !== before[node]) for (const group of [label, before[node]]) changes[group]++;
      }
    });
    const order = orderByCode({ codes: labels, sizes });
    let first = 0;
    const regrouped = groups.map((group, g): Cluster => {
      const members = order.subarray(first, (first += sizes[g]));
      if (changes[g] === 0) return group;
      const staysWhole =
        !keepAll &&
        group.candidate &&
        (group.candidate.split?.gain ?? 0) <= 0 &&
        changes[g] < BARELY_CHANGED * sizes[g];
      return staysWhole
        ? { members, candidate: { split: undefined }, wholeUpTo: group.wholeUpTo }
        : { members };
    });
    this.#setGroups(regrouped);
  }
}
