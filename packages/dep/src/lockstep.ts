// Groups are split side by side, so that one pass over the links serves a product for each of them.
import type { NumberArray } from "@shoal/data";
import type { ArrayType } from "@shoal/engine/internal";
import { pace } from "@shoal/data/internal";
import { type Group, type Nodes, entriesAt } from "./dependence.js";

/** S with no link between groups. */
export interface Confined {
  readonly roots?: Int32Array;
  /** Only the entries of the `wanted` groups count, in `x` and in the product. */
  multiply(x: Float64Array, wanted: Uint8Array): Promise<Float64Array>;
}

/**
 * Vectors over all nodes, of which each group gets a part. They serve one round of splits after another:
 * new ones would set off full garbage collections, whose cost grows with the caller's own heap.
 */
export class Vectors {
  /** The one that is multiplied. */
  readonly all: Float64Array;
  readonly #groups: Int32Array;
  readonly #byType = new Map<unknown, NumberArray[]>();

  constructor(private readonly size: number) {
    this.all = new Float64Array(size);
    this.#groups = new Int32Array(size);
  }

  /** Each node's index among the groups, or −1. */
  groupOfEach(groups: readonly Int32Array[]): Int32Array {
    const of = this.#groups.fill(-1);
    groups.forEach((members, group) => {
      for (let i = 0; i < members.length; i++) of[members[i]] = group;
    });
    return of;
  }

  /** Hands out entries `first` up to `end` of one vector after another. */
  lender(first: number, end: number): Group["vector"] {
    const lent = new Map<unknown, number>();
    return <T extends NumberArray>(type: ArrayType<T>): T => {
      const [own, count] = [this.#byType.get(type) ?? [], lent.get(type) ?? 0];
      this.#byType.set(type, own);
      lent.set(type, count + 1);
      return (own[count] ??= new type(this.size)).subarray(first, end) as T;
    };
  }
}

/** Runs `body` on every group. A product is made once all that are still running have asked for one. */
export async function inLockstep<T>(
  { masses, baseline }: Nodes,
  confined: Confined,
  groups: readonly Int32Array[],
  body: (group: Group, index: number) => Promise<T>,
  { vectors, signal }: { vectors: Vectors; signal: AbortSignal | undefined },
): Promise<T[]> {
  const { all } = vectors;
  let taken = 0;
  let running = groups.length;
  let waiting: { index: number; resolve: (product: Promise<Float64Array>) => void }[] = [];

  function serveIfAllWait(): void {
    if (running === 0 || waiting.length < running) return;
    const wanted = new Uint8Array(groups.length);
    for (const { index } of waiting) wanted[index] = 1;
    const product = confined.multiply(all, wanted);
    for (const { resolve } of waiting) resolve(product);
    waiting = [];
  }

  async function run(members: Int32Array, index: number): Promise<T> {
    const vector = vectors.lender(taken, (taken += members.length));
    async function multiply(x: Float64Array): Promise<void> {
      scatter(x, members, all);
      const product = await new Promise<Float64Array>((resolve) => {
        waiting.push({ index, resolve });
        serveIfAllWait();
      });
      await pace(signal);
      entriesAt(product, members, x);
    }
    try {
      const roots = confined.roots && entriesAt(confined.roots, members, vector(Int32Array));
      return await body(
        {
          size: members.length,
          masses: entriesAt(masses, members, vector(Float64Array)),
          baseline,
          roots,
          vector,
          multiply,
        },
        index,
      );
    } finally {
      running--;
      serveIfAllWait();
    }
  }

  // No group may still be asking for passes when a failure ends the call.
  const runs = groups.map(run);
  await Promise.allSettled(runs);
  return Promise.all(runs);
}

function scatter(own: Float64Array, members: Int32Array, all: Float64Array): void {
  for (let i = 0; i < members.length; i++) all[members[i]] = own[i];
}
