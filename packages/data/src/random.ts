export const DEFAULT_SEED = 0;

/** MurmurHash3's finaliser: a bijection on 32 bits in which every input bit reaches every other. */
export function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

/** Seeded random numbers (xoshiro128**). */
export class Random {
  readonly #state = new Int32Array(4);

  /** Each list of `stream` numbers, such as a step's index, selects an independent sequence. */
  constructor(seed: number, ...stream: number[]) {
    const key = [seed | 0, Math.floor(seed / 2 ** 32), ...stream];
    for (let i = 0; i < 4; i++) {
      const start = Math.imul(i + 1, 0x9e3779b9);
      this.#state[i] = key.reduce((hash, word) => scramble((hash ^ word) + start), start);
    }
  }

  #word(): number {
    const state = this.#state;
    const result = Math.imul(rotate(Math.imul(state[1], 5), 7), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 11);
    return result;
  }

  /** Uniform in [0, 1), with 53 random bits. */
  uniform(): number {
    return ((this.#word() >>> 5) * 2 ** 26 + (this.#word() >>> 6)) / 2 ** 53;
  }

  /** Uniform among 0 to `bound` − 1. */
  below(bound: number): number {
    return Math.floor(this.uniform() * bound);
  }

  normal(mean = 0, deviation = 1): number {
    const radius = Math.sqrt(-2 * Math.log(1 - this.uniform()));
    return mean + deviation * radius * Math.cos(2 * Math.PI * this.uniform());
  }

  /** `count` different numbers below `bound`, ascending (Floyd's method). */
  sample(bound: number, count: number): Int32Array {
    const chosen = new Set<number>();
    for (let top = bound - count; top < bound; top++) {
      const pick = this.below(top + 1);
      chosen.add(chosen.has(pick) ? top : pick);
    }
    return Int32Array.from(chosen).sort();
  }
}
