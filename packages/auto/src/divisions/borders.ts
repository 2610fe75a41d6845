// Greedy merging of clusters across the borders between them.
import { type Labelling, PriorityQueue, compact, inSlices, pace } from "@shoal/data/internal";
import { DisjointSets } from "@shoal/graph/internal";

/** What lies between two clusters. The `sums` add up when clusters merge. */
export interface Border {
  a: number;
  b: number;
  readonly sums: number[];
}

export interface MergeRules {
  /** The border with the highest is crossed first. It may fall as clusters grow, and must not rise. */
  priority(border: Border): number;
  /** Whether the two clusters may merge now. A border that is refused is asked again if it grows. */
  allows(border: Border): boolean;
  /** Cluster `from` has become part of `into`. */
  merged(from: number, into: number, border: Border): void;
}

/** A border waits again only if its priority has fallen below this share. Else each merge would requeue all of a hub's. */
const STALE = 0.95;

export class Borders {
  readonly #sides: Map<number, Border>[];
  readonly #sets: DisjointSets;

  constructor(
    count: number,
    private readonly width: number,
  ) {
    this.#sides = Array.from({ length: count }, () => new Map<number, Border>());
    this.#sets = new DisjointSets(count);
  }

  /** The sums of the border between two clusters, which start at zero. */
  between(a: number, b: number): number[] {
    let border = this.#sides[a].get(b);
    if (!border) {
      border = { a, b, sums: new Array<number>(this.width).fill(0) };
      this.#sides[a].set(b, border);
      this.#sides[b].set(a, border);
    }
    return border.sums;
  }

  around(cluster: number): ReadonlyMap<number, Border> {
    return this.#sides[cluster];
  }

  *[Symbol.iterator](): Iterator<Border> {
    for (const [cluster, side] of this.#sides.entries())
      for (const border of side.values()) if (border.a === cluster) yield border;
  }

  /** Merges until the rules allow no more. */
  async merge(rules: MergeRules, signal: AbortSignal | undefined): Promise<void> {
    const queue = new PriorityQueue<[number, Border]>(([first], [second]) => first > second);
    const offer = (border: Border): void => queue.add([rules.priority(border), border]);
    const all = [...this];
    await inSlices(all.length, 64, signal, (start, end) => all.slice(start, end).forEach(offer));
    for (let turn = 1; queue.first; turn++) {
      if (turn % 256 === 0) await pace(signal);
      const [priority, border] = queue.first;
      queue.removeFirst();
      if (this.#sides[border.a].get(border.b) !== border) continue;
      if (rules.priority(border) < STALE * priority) offer(border);
      else if (rules.allows(border)) {
        const [from, into] = [border.a, border.b].sort(
          (a, b) => this.#sides[a].size - this.#sides[b].size,
        );
        rules.merged(from, into, border);
        this.#join(from, into).forEach(offer);
      }
    }
  }

  /** Returns the borders that have changed. */
  #join(from: number, into: number): Border[] {
    this.#sets.join(from, into);
    const changed: Border[] = [];
    for (const [other, { sums }] of this.#sides[from]) {
      this.#sides[other].delete(from);
      if (other === into) continue;
      const total = this.between(into, other);
      sums.forEach((sum, i) => (total[i] += sum));
      changed.push(this.#sides[into].get(other) as Border);
    }
    this.#sides[from].clear();
    return changed;
  }

  /** The labels after the merges so far. */
  applyTo(labels: Int32Array): Labelling {
    return renamed(labels, this.#sets.findAll());
  }
}

/** Each label replaced by its name, and then numbered from 0. */
export function renamed(labels: Int32Array, names: Int32Array): Labelling {
  const named = new Int32Array(labels.length);
  for (let node = 0; node < labels.length; node++) named[node] = names[labels[node]];
  return compact(named, names.length);
}
