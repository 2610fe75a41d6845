// Predictive forgetting. The paper's α takes an object that has changed clusters for noise in single
// entries. So the past is also judged as a forecast of the new snapshot, and α is capped where it fails.

/** Each object's cluster under the paper's α and under a lower one, or −1. */
export interface Proposal {
  readonly kept: Int32Array;
  readonly moved: Int32Array;
}

/** What a graph's forecast leaves for the next one to check. */
export interface ForecastRecord {
  /** A lower confidence bound on how well the past foretold the step's links. */
  readonly skill: number;
  readonly proposal?: Proposal;
}

export interface Forecast {
  /** The highest α that the new snapshot supports. */
  readonly limit: number;
  readonly record?: ForecastRecord;
}

/** Standard errors that count as evidence: the one-sided 5% level, shared among ten candidates for α. */
export const SIGNIFICANT = 2.58;

/** A sum of independent gains, one for each object, and the test of whether it is above 0. */
export class Gains {
  total = 0;
  #squares = 0;

  add(gain: number): void {
    this.total += gain;
    this.#squares += gain * gain;
  }

  get isSignificant(): boolean {
    return this.total > SIGNIFICANT * Math.sqrt(this.#squares);
  }
}
