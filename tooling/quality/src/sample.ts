// The scoreboard's terms, and how one result is scored.
import type { Id, SparsePoints } from "@shoal/data";
import type { FlatPoints } from "@shoal/generators";

export type Edge = readonly [Id, Id, number?];
export type Input = { points: FlatPoints | SparsePoints } | { edges: readonly Edge[]; nodes: Id[] };

/** One data set, or one step of a series. */
export interface Sample {
  readonly input: Input;
  /** Alternative labelings, of which the best counts. Objects with −1 are not scored. */
  readonly truths: Int32Array[];
  /** What methods are told, if it is not the number of classes in each truth. */
  readonly k?: number;
}

export interface Case {
  readonly name: string;
  load(): Sample[];
}

export type Kind =
  "points" | "documents" | "graph" | "graphs over time" | "points over time" | "stream";

export interface Collection {
  readonly name: string;
  readonly kind: Kind;
  readonly measure: (truth: Int32Array, labels: Int32Array) => number;
  cases(): Case[];
}

/** Labels as numbers, with −1 for noise and for objects of no known class. */
export function encode(labels: readonly unknown[]): Int32Array {
  const codes = new Map<unknown, number>([
    [undefined, -1],
    ["noise", -1],
  ]);
  return Int32Array.from(
    labels,
    (label) => codes.get(label) ?? codes.set(label, codes.size - 2).size - 3,
  );
}

export function graphSample(edges: readonly Edge[], classOf: (id: Id) => unknown): Sample {
  const nodes = [...new Set(edges.flatMap(([source, target]) => [source, target]))];
  return { input: { edges, nodes }, truths: [encode(nodes.map(classOf))] };
}

/** The k that goes with each of the sample's truths. A sample that is not scored still needs one. */
export function countsOf({ truths, k }: Sample): number[] {
  if (truths.length === 0) return [k ?? 1];
  return truths.map((truth) => k ?? new Set(truth.filter((label) => label >= 0)).size);
}

/** For each sample, the labels that a method found for each of its `countsOf`. */
export type Findings = ArrayLike<number>[][];

/** The mean over the samples of each one's best score. A method's own noise counts as one cluster. */
export function scoreOf({ measure }: Collection, samples: Sample[], findings: Findings): number {
  const scores = samples.flatMap(({ truths }, step) => {
    const each = truths.map((truth, i) => {
      const isScored = (_: number, object: number): boolean => truth[object] >= 0;
      return measure(truth.filter(isScored), Int32Array.from(findings[step][i]).filter(isScored));
    });
    return each.length > 0 ? [Math.max(...each)] : [];
  });
  return scores.reduce((sum, score) => sum + score) / scores.length;
}
