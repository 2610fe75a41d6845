// One part for each point of a block, from the tiles' overlapping views, and counts of how they overlap.
import { inSlices } from "@shoal/data/internal";

/** The clusters as the tiles see them, numbered through all tiles. */
export interface Parts {
  /** Each tile's first part. */
  readonly firsts: Int32Array;
  /** Each part's tile, and 1 if that holds the part's centre. */
  readonly tiles: Int32Array;
  readonly owned: Uint8Array;
}

/** Counts of pairs of parts or tiles. */
export class PairCounts {
  readonly counts = new Map<number, number>();
  readonly #bound: number;

  constructor({ firsts, tiles }: Parts) {
    this.#bound = Math.max(firsts.length, tiles.length);
  }

  add(a: number, b: number): void {
    this.counts.set(a * this.#bound + b, this.get(a, b) + 1);
  }

  addAll(others: ReadonlyMap<number, number>): void {
    for (const [key, count] of others) this.counts.set(key, (this.counts.get(key) ?? 0) + count);
  }

  get(a: number, b: number): number {
    return this.counts.get(a * this.#bound + b) ?? 0;
  }

  /** Ascending, so that nothing depends on how the rows were cut into blocks. */
  *pairs(): Generator<[number, number]> {
    for (const key of Float64Array.from(this.counts.keys()).sort())
      yield [Math.floor(key / this.#bound), key % this.#bound];
  }
}

/** A point's "home" is its part in its own tile. */
export interface Tally {
  /** Points by another part that has them, and their home. */
  readonly shared: PairCounts["counts"];
  /** Points by one of their parts, and another tile that sees them. */
  readonly overlaps: PairCounts["counts"];
  /** Points by their home, and the part that was chosen for them. */
  readonly taken: PairCounts["counts"];
}

/**
 * A point belongs to its home if its own tile holds that part's centre, else to a neighbour's part whose
 * tile does, else still to its home. `records` are a row or ~row, a tile, and the row's label there.
 */
export async function chooseParts(
  parts: Parts,
  records: Float64Array,
  first: number,
  rows: number,
  signal?: AbortSignal,
): Promise<{ chosen: Int32Array; tally: Tally }> {
  const { firsts, tiles, owned } = parts;
  const partAt = (at: number): number => firsts[records[at + 1]] + records[at + 2];
  const homes = new Int32Array(rows);
  for (let at = 0; at < records.length; at += 3)
    if (records[at] >= 0) homes[records[at] - first] = partAt(at);

  const chosen = homes.slice();
  const [shared, overlaps, taken] = [0, 1, 2].map(() => new PairCounts(parts));
  await inSlices(records.length / 3, 32, signal, (start, end) => {
    for (let at = 3 * start; at < 3 * end; at += 3) {
      if (records[at] >= 0) continue;
      const row = ~records[at] - first;
      const [part, home] = [partAt(at), homes[row]];
      if (owned[part] && !owned[chosen[row]]) chosen[row] = part;
      shared.add(part, home);
      overlaps.add(part, tiles[home]);
      overlaps.add(home, tiles[part]);
    }
  });
  await inSlices(rows, 16, signal, (start, end) => {
    for (let row = start; row < end; row++) taken.add(homes[row], chosen[row]);
  });
  return {
    chosen,
    tally: { shared: shared.counts, overlaps: overlaps.counts, taken: taken.counts },
  };
}
