// The state of one run: the groups so far, the splits that made them, and each group's best bisection.
// Bisections are computed in batches, and kept until a group's members change.
import { Random } from "@shoal/data";
import { inSlices, orderByCode, pace, sequence } from "@shoal/data/internal";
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
}

export interface Bisection {
  readonly gain: number;
  readonly parts: readonly [kept: Cluster, parted: Cluster];
}

function toBisection(members: Int32Array, { sides, vector, gain }: Split): Bisection {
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
  return { gain, parts: [part(0, kept), part(kept)] };
}

export interface Limits {
  /** The gain that a split must exceed, unless there are fewer than `least` groups. */
  readonly threshold: number;
  readonly least: number;
  readonly most: number;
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

  constructor(
    readonly dependence: Dependence,
    readonly limits: Limits,
    private readonly random: Random,
    readonly signal: AbortSignal | undefined,
    private readonly bisect: (group: Group, search: Search) => Promise<Split | undefined>,
  ) {
    this.labels = new Int32Array(dependence.size);
    this.groups = [{ members: sequence(dependence.size) }];
  }

  /** The number of groups that have members. */
  get count(): number {
    return this.groups.filter(({ members }) => members.length > 0).length;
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
        open[index].candidate = { split: split && toBisection(open[index].members, split) };
        open[index].hint = undefined;
        this.converged &&= split?.converged ?? true;
      },
    );
  }

  async bisectionOf(group: number): Promise<Bisection | undefined> {
    if (!this.groups[group].candidate) await this.#findCandidates();
    return this.groups[group].candidate?.split;
  }

  /** The bisection of greatest gain. A tie goes to the first group. */
  async bestBisection(): Promise<{ group: number; bisection: Bisection } | undefined> {
    const { groups } = this;
    await pace(this.signal);
    if (groups.some(({ candidate }) => !candidate)) await this.#findCandidates();
    let best: { group: number; bisection: Bisection } | undefined;
    for (let group = 0; group < groups.length; group++) {
      const bisection = groups[group].candidate?.split;
      if (bisection && bisection.gain > (best?.bisection.gain ?? -Infinity))
        best = { group, bisection };
    }
    return best;
  }

  divide(group: number, { parts: [kept, parted], gain }: Bisection): void {
    const { groups, labels } = this;
    groups[group] = kept;
    const heir = groups.push(parted) - 1;
    for (let i = 0; i < parted.members.length; i++) labels[parted.members[i]] = heir;
    this.splits.push({ group, heir, gain });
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
    this.groups = groups.map((group, g) => {
      const members = order.subarray(first, (first += sizes[g]));
      if (changes[g] === 0) return group;
      const staysWhole =
        !keepAll &&
        group.candidate &&
        (group.candidate.split?.gain ?? 0) <= 0 &&
        changes[g] < BARELY_CHANGED * sizes[g];
      return { members, candidate: staysWhole ? { split: undefined } : undefined };
    });
  }
}
