// Greedy bisection (Ivannikova, §II.C), alternating with moves of single nodes.
import { Random } from "@shoal/data";
import { orderByCode, pace, sequence } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import {
  type Dependence,
  dependenceBetween,
  entriesAt,
  labelsInUse,
  objectiveOf,
} from "./dependence.js";
import { moveNodes } from "./moves.js";
import type { Settings } from "./options.js";
import { type Split, bestSplit } from "./split.js";
import type { SplitRecord } from "./tree.js";

interface Cluster {
  readonly members: Int32Array;
  hint?: Float32Array;
  /** Its best split, once sought. It holds until the members change. */
  candidate?: { readonly split: Parting | undefined };
}

interface Parting {
  readonly gain: number;
  readonly parts: readonly [kept: Cluster, parted: Cluster];
}

function partingOf(members: Int32Array, { sides, vector, gain }: Split): Parting {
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
  groups: Cluster[];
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
    this.groups = [{ members: sequence(dependence.size) }];
  }

  /** The groups that have members. */
  get count(): number {
    return this.groups.filter(({ members }) => members.length > 0).length;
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
      (await objectiveOf(this.dependence, labels, groups.length)) - limits.threshold * this.count
    );
  }

  /**
   * Seeks the splits of all groups that have none yet. They share their passes, so the sides of splits
   * that are only likely to be made come along.
   */
  async #seekCandidates(): Promise<void> {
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
          signal: this.work.signal,
        };
        const split = await bestSplit(group, this.settings.refine, search);
        open[index].candidate = { split: split && partingOf(open[index].members, split) };
        open[index].hint = undefined;
        this.converged &&= split?.converged ?? true;
      },
    );
  }

  /** Makes the split of greatest gain for as long as that is enough. Says whether it made any. */
  async #splitGreedily(): Promise<boolean> {
    const { groups, labels, limits } = this;
    const before = this.splits.length;
    for (let count = this.count; count < limits.most; count++) {
      await pace(this.work.signal);
      if (groups.some(({ candidate }) => !candidate)) await this.#seekCandidates();
      let best: { group: number; split: Parting } | undefined;
      for (let group = 0; group < groups.length; group++) {
        const split = groups[group].candidate?.split;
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

  #divide(group: number, { parts: [kept, parted], gain }: Parting): void {
    const { groups, labels } = this;
    groups[group] = kept;
    const heir = groups.push(parted) - 1;
    for (let i = 0; i < parted.members.length; i++) labels[parted.members[i]] = heir;
    this.splits.push({ group, heir, gain });
  }

  /** Makes the splits that gain only with the moves that they set off. Says whether it made any. */
  async #splitOnTrial(): Promise<boolean> {
    const { dependence, labels, limits } = this;
    const [before, groups] = [this.splits.length, this.groups.length];
    if (labels.length * groups > TRIAL_BUDGET) return false;
    for (let group = 0; group < groups && this.count < limits.most; group++) {
      if (!this.groups[group].candidate) await this.#seekCandidates();
      const split = this.groups[group].candidate?.split;
      if (!split) continue;
      const heir = this.groups.length;
      const trial = labels.slice();
      for (const node of split.parts[1].members) trial[node] = heir;
      const present = await objectiveOf(dependence, labels, heir);
      const gain =
        (await moveNodes(dependence, trial, heir + 1, { keepAll: true })).after - present;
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
    let spare = labelsInUse(labels, k).length - this.limits.least;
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
    entriesAt(
      fates.map((fate, group) => (fate < 0 ? group : fate)),
      labels,
      labels,
    );
  }

  async #refine(): Promise<void> {
    const { labels, groups, limits } = this;
    const before = labels.slice();
    await moveNodes(this.dependence, labels, groups.length, { keepAll: limits.least > 1 });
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

/** With `untilAgreed`, a second run that reaches the best score is the last. */
export async function bestDivision(
  restarts: number,
  untilAgreed: boolean,
  create: () => Division,
): Promise<Division> {
  let best = create();
  await best.run();
  let score: number | undefined;
  for (let restart = 1; restart < restarts; restart++) {
    const other = create();
    await other.run();
    score ??= await best.score();
    const rival = await other.score();
    const agrees = Math.abs(rival - score) <= 1e-12 * Math.abs(score);
    if (agrees && untilAgreed) break;
    if (!agrees && rival > score) [best, score] = [other, rival];
  }
  return best;
}
