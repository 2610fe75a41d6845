// Groups are split side by side, so that one pass over the links serves a product for each of them.
import type { NumberArray } from "@shoal/data";
import type { ArrayType } from "@shoal/engine/internal";
import { pace } from "@shoal/data/internal";
import type { NullModel, Subgraphs } from "@shoal/graph/internal";
import { type Group, entriesAt, scatter } from "./dependence.js";

/** S with no link between groups. Its components are known only if it is stored. */
type BlockDiagonal = Pick<Subgraphs, "multiply"> & Partial<Subgraphs> & Pick<Group, "loops">;

/**
 * Vectors over all nodes, of which each group gets a part. They are reused from round to round, since
 * new ones would set off full garbage collections, whose cost grows with the caller's own heap.
 */
export class Vectors {
  /** The input of the shared product. */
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

/**
 * Runs `body` on every group, as coroutines. Each runs alone until it asks for a product or ends, so the
 * event loop gets its turn between any two. One pass then makes the products for all that wait.
 */
export async function inLockstep<T>(
  { masses, baseline }: NullModel,
  matrix: BlockDiagonal,
  groups: readonly Int32Array[],
  body: (group: Group, index: number) => Promise<T>,
  { vectors, signal }: { vectors: Vectors; signal: AbortSignal | undefined },
): Promise<T[]> {
  const results = new Array<T>(groups.length);
  const waiting: { index: number; x: Float64Array; resume: () => void }[] = [];
  let turn: { end: () => void; fail: (error: unknown) => void };
  const takeTurn = (resume: () => void): Promise<void> =>
    new Promise((end, fail) => {
      turn = { end, fail };
      resume();
    });

  async function run(index: number, vector: Group["vector"]): Promise<void> {
    const members = groups[index];
    const group: Group = {
      size: members.length,
      masses: entriesAt(masses, members, vector(Float64Array)),
      baseline,
      roots: matrix.roots && entriesAt(matrix.roots, members, vector(Int32Array)),
      loops: matrix.loops && entriesAt(matrix.loops, members, vector(Float64Array)),
      vector,
      multiply: (x) =>
        new Promise((resume) => {
          scatter(x, members, vectors.all);
          waiting.push({ index, x, resume });
          turn.end();
        }),
    };
    results[index] = await body(group, index);
  }

  for (let index = 0, taken = 0; index < groups.length; index++) {
    await pace(signal);
    const vector = vectors.lender(taken, (taken += groups[index].length));
    await takeTurn(() => {
      run(index, vector).then(
        () => turn.end(),
        (error: unknown) => turn.fail(error),
      );
    });
  }
  while (waiting.length > 0) {
    const served = waiting.splice(0);
    const wanted = new Uint8Array(groups.length);
    for (const { index } of served) wanted[index] = 1;
    const product = await matrix.multiply(vectors.all, wanted);
    for (const { index, x, resume } of served) {
      await pace(signal);
      entriesAt(product, groups[index], x);
      await takeTurn(resume);
    }
  }
  return results;
}
