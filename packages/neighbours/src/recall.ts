// An approximate search checks itself against the exact neighbours of a sample of the rows.
import type { Random } from "@shoal/data";
import { sequence } from "@shoal/data/internal";
import { total } from "@shoal/linalg/internal";
import type { Lists, Neighbours } from "./lists.js";

/** The sample grows by this many rows at a time, up to the most, while it leaves the verdict in doubt. */
const STEP = 96;
const MOST = 768;

/** The verdict is clear once the mean lies this many standard errors from the recall that was asked for. */
const CLEAR = 2;

export class RecallCheck {
  readonly #sample: Int32Array;
  /** The squared distance of the last true neighbour, for as much of the sample as has been searched. */
  readonly #reaches: number[] = [];

  constructor(
    members: Int32Array,
    private readonly count: number,
    random: Random,
    private readonly exactFor: (rows: Int32Array) => Promise<Lists>,
  ) {
    const places = random.sample(members.length, Math.min(MOST, members.length));
    const ranks = Float64Array.from(places, () => random.uniform());
    this.#sample = sequence(places.length)
      .sort((a, b) => ranks[a] - ranks[b])
      .map((i) => members[places[i]]);
  }

  async #extend(): Promise<void> {
    const known = this.#reaches.length;
    const { distances } = await this.exactFor(this.#sample.subarray(known, known + STEP));
    for (let at = this.count - 1; at < distances.length; at += this.count)
      this.#reaches.push(distances[at]);
  }

  /** Whether the lists have this recall. A neighbour counts if it is no farther than the last true one. */
  async passes({ order, distances }: Neighbours, recall: number): Promise<boolean> {
    const { count } = this;
    const nodes = new Int32Array(order.reduce((most, row) => Math.max(most, row)) + 1);
    for (let node = 0; node < order.length; node++) nodes[order[node]] = node;
    if (this.#reaches.length === 0) await this.#extend();
    for (; ; await this.#extend()) {
      const shares = Float64Array.from(this.#reaches, (reach, i) => {
        const first = nodes[this.#sample[i]] * count;
        return (
          distances.subarray(first, first + count).filter((distance) => distance <= reach).length /
          count
        );
      });
      const mean = total(shares) / shares.length;
      const error = Math.sqrt(total(shares.map((share) => (share - mean) ** 2))) / shares.length;
      if (mean - CLEAR * error >= recall) return true;
      if (mean + CLEAR * error < recall) return false;
      if (shares.length === this.#sample.length) return mean - error >= recall;
    }
  }
}
