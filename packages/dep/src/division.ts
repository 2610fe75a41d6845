// Greedy bisection (Ivannikova, §II.C), alternating with moves of single nodes.
import type { Random } from "@shoal/data";
import type { Workspace } from "@shoal/engine/internal";
import { orderByCode } from "@shoal/metrics/internal";
import { type Dependence, dependenceBetween, objectiveOf } from "./dependence.js";
import type { Settings } from "./options.js";
import { type Split, bestSplit } from "./split.js";
import type { SplitRecord } from "./tree.js";

interface Group {
  readonly members: Int32Array;
  /** Its best split, once sought. It holds until the members change. */
  candidate?: { readonly split: Split | undefined };
}

export interface Limits {
  /** The gain that a split must exceed, unless there are fewer than `least` groups. */
  readonly threshold: number;
  readonly least: number;
  readonly most: number;
}

/** A group whose members changed by less than this share keeps the verdict that it has no good split. */
const BARELY_CHANGED = 0.01;

/** Merges are sought among at most this many groups, as their table is quadratic. */
const MOST_MERGED = 2000;

/** Trial splits cost a pass over all nodes each, so they are made while nodes × groups is at most this. */
const TRIAL_BUDGET = 100_000;

const MAX_ROUNDS = 20;

export class Division {
  readonly labels: Int32Array;
  readonly splits: SplitRecord[] = [];
  /** Groups that were emptied keep their place. */
  groups: Group[];
  iterations = 1;
  converged = true;

  constructor(
    private readonly work: Workspace,
    private readonly dependence: Dependence,
    private readonly limits: Limits,
    private readonly settings: Pick<Settings, "refine" | "onProgress">,
    private readonly random: Random,
  ) {
    this.labels = new Int32Array(dependence.size);
    this.groups = [{ members: this.labels.map((_, node) => node) }];
  }

  async run(): Promise<void> {
    let changed = await this.#splitGreedily();
    if (!this.settings.refine) return;
    for (; changed && this.iterations < MAX_ROUNDS; this.iterations++) {
      await this.#refine();
      changed = (await this.#splitGreedily()) || (await this.#splitOnTrial());
    }
    this.converged &&= !changed;
  }

  /** The objective, less the threshold that each group had to gain. */
  async score(): Promise<number> {
    const { labels, groups, limits } = this;
    return (
      (await objectiveOf(this.dependence, labels, groups.length)) -
      limits.threshold * new Set(labels).size
    );
  }

  async #candidateOf(group: Group): Promise<Split | undefined> {
    if (!group.candidate) {
      const { work, dependence, settings, random } = this;
      const { members } = group;
      const own =
        members.length === dependence.size
          ? dependence
          : members.length > 1 && (await dependence.restrict(members));
      group.candidate = {
        split: own ? await bestSplit(work, own, settings.refine, random) : undefined,
      };
      this.converged &&= group.candidate.split?.converged ?? true;
    }
    return group.candidate.split;
  }

  /** Makes the split of greatest gain for as long as that is enough. Says whether it made any. */
  async #splitGreedily(): Promise<boolean> {
    const { groups, labels, limits } = this;
    const before = this.splits.length;
    for (
      let count = groups.filter(({ members }) => members.length > 0).length;
      count < limits.most;
      count++
    ) {
      let best: { group: number; split: Split } | undefined;
      for (const [group, entry] of groups.entries()) {
        const split = entry.candidate ? entry.candidate.split : await this.#candidateOf(entry);
        if (split && split.gain > (best?.split.gain ?? -Infinity)) best = { group, split };
      }
      this.settings.onProgress?.({
        phase: "splitting",
        completed: count,
        total: Math.min(limits.most, labels.length),
      });
      if (!best || (best.split.gain <= limits.threshold && count >= limits.least)) break;
      this.#divide(best.group, best.split);
    }
    return this.splits.length > before;
  }

  #divide(group: number, { sides, gain }: Split): void {
    const { groups, labels } = this;
    const [kept, parted] = [0, 1].map((side) =>
      groups[group].members.filter((_, place) => sides[place] === side),
    );
    groups[group] = { members: kept };
    const heir = groups.push({ members: parted }) - 1;
    for (const node of parted) labels[node] = heir;
    this.splits.push({ group, heir, gain });
  }

  /** Makes the splits that gain only with the moves that they set off. Says whether it made any. */
  async #splitOnTrial(): Promise<boolean> {
    const { dependence, labels, limits } = this;
    const [before, groups] = [this.splits.length, this.groups.length];
    if (labels.length * groups > TRIAL_BUDGET) return false;
    for (let group = 0; group < groups && new Set(labels).size < limits.most; group++) {
      const split = await this.#candidateOf(this.groups[group]);
      if (!split) continue;
      const heir = this.groups.length;
      const trial = labels.slice();
      this.groups[group].members.forEach(
        (node, place) => (trial[node] = split.sides[place] ? heir : group),
      );
      await dependence.moveNodes(trial, heir + 1, true);
      const gain =
        (await objectiveOf(dependence, trial, heir + 1)) -
        (await objectiveOf(dependence, labels, heir));
      if (gain <= limits.threshold) continue;
      this.#divide(group, { ...split, gain });
      const divided = labels.slice();
      labels.set(trial);
      this.#regroup(divided);
    }
    return this.splits.length > before;
  }

  /** Joins pairs of groups that do better as one. Bisection can cut a community early, with no way back. */
  async #merge(): Promise<void> {
    const { labels } = this;
    const k = this.groups.length;
    let spare = new Set(labels).size - this.limits.least;
    if (k > MOST_MERGED || spare <= 0) return;
    const between = await dependenceBetween(this.dependence, labels, k);
    const pairs = [...between.keys()]
      .filter((at) => between[at] > 0 && at % k < Math.floor(at / k))
      .sort((a, b) => between[b] - between[a]);
    const fates = new Int32Array(k).fill(-1);
    for (const at of pairs) {
      const [a, b] = [at % k, Math.floor(at / k)];
      if (fates[a] < 0 && fates[b] < 0 && spare-- > 0) fates[a] = fates[b] = a;
    }
    labels.forEach((label, node) => (labels[node] = fates[label] < 0 ? label : fates[label]));
  }

  async #refine(): Promise<void> {
    const { labels, groups, limits } = this;
    const before = labels.slice();
    await this.dependence.moveNodes(labels, groups.length, limits.least > 1);
    await this.#merge();
    this.#regroup(before);
  }

  /** Brings the groups in line with the labels, which were `before`. */
  #regroup(before: Int32Array): void {
    const { labels, groups } = this;
    const keepAll = this.limits.least > 1;
    const sizes = groups.map(() => 0);
    const changes = groups.map(() => 0);
    labels.forEach((label, node) => {
      sizes[label]++;
      if (label !== before[node]) for (const group of [label, before[node]]) changes[group]++;
    });
    const order = orderByCode({ codes: labels, sizes });
    let first = 0;
    this.groups = groups.map((group, g) => {
      const members = order.subarray(first, (first += sizes[g]));
      if (changes[g] === 0) return group;
      const hopeless =
        !keepAll &&
        group.candidate &&
        (group.candidate.split?.gain ?? 0) <= 0 &&
        changes[g] < BARELY_CHANGED * sizes[g];
      return { members, candidate: hopeless ? { split: undefined } : undefined };
    });
  }
}

export async function bestDivision(restarts: number, create: () => Division): Promise<Division> {
  let best = create();
  await best.run();
  for (let restart = 1; restart < restarts; restart++) {
    const other = create();
    await other.run();
    if ((await other.score()) > (await best.score())) best = other;
  }
  return best;
}
