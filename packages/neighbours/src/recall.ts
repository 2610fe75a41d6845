// An approximate search checks itself against the exact neighbours of a sample of the rows.
import type { Random } from "@shoal/data";
import { sequence } from "@shoal/data/internal";
import { total } from "@shoal/linalg/internal";
import type { Lists } from "./lists.js";

/** The sample grows by this many rows at a time, up to the most, while it leaves the verdict in doubt. */
const STEP = 96;
const MOST = 768;

/** The verdict is clear once the mean lies this many standard errors from the recall that was asked for. */
const CLEAR = 2;

/** The squared distances in the lists of some rows, side by side. */
type DistancesOf = (rows: Int32Array) => Promise<Float64Array>;

export class RecallCheck {
  readonly #sample: Int32Array;
  /** The squared distance of the last true neighbour, for as much of the sample as has been searched. */
  readonly #reaches: number[] = [];

  /** `exactFor` may leave out neighbours at or beyond a row's limit, and give that distance in their place. */
  constructor(
    members: Int32Array,
    private readonly count: number,
    random: Random,
    private readonly exactFor: (rows: Int32Array, limits: Float64Array) => Promise<Lists>,
  ) {
    const places = random.sample(members.length, Math.min(MOST, members.length));
    const ranks = Float64Array.from(places, () => random.uniform());
    this.#sample = sequence(places.length)
      .sort((a, b) => ranks[a] - ranks[b])
      .map((i) => members[places[i]]);
  }

  /** Each list's recall, for the sample from `first` to `end`. A neighbour counts if it is no farther than the last true one. */
  async #sharesOf(first: number, end: number, distancesOf: DistancesOf): Promise<number[]> {
    const { count } = this;
    const rows = this.#sample.subarray(first, end);
    const found = await distancesOf(rows);
    const lasts = (distances: Float64Array): Float64Array =>
      Float64Array.from(rows, (_, i) => distances[(i + 1) * count - 1]);
    if (first === this.#reaches.length)
      this.#reaches.push(...lasts((await this.exactFor(rows, lasts(found))).distances));
    return Array.from(rows, (_, i) => {
      let hits = 0;
      while (hits < count && found[i * count + hits] <= this.#reaches[first + i]) hits++;
      return hits / count;
    });
  }

  /** Whether the lists have this recall, and the recall of the sample. */
  async verdict(
    distancesOf: DistancesOf,
    recall: number,
  ): Promise<{ passes: boolean; recall: number }> {
    const shares: number[] = [];
    for (;;) {
      const end = Math.max(shares.length + STEP, this.#reaches.length);
      shares.push(...(await this.#sharesOf(shares.length, end, distancesOf)));
      const mean = total(Float64Array.from(shares)) / shares.length;
      // Misses gather in a few rows, which a small sample may lack. So the error allows for one that misses all.
      const squares = total(Float64Array.from(shares, (share) => (share - mean) ** 2));
      const error = Math.sqrt(squares + 1) / shares.length;
      const isClear = mean - CLEAR * error >= recall || mean + CLEAR * error < recall;
      if (isClear || shares.length === this.#sample.length)
        return { passes: mean - error >= recall, recall: mean };
    }
  }
}
