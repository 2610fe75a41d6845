import { invalidInput, isList, show } from "./error.js";
import { inSlices } from "./pace.js";
import { scramble } from "./random.js";
import type { Id } from "./types.js";

const float = new Float64Array(1);
const words = new Int32Array(float.buffer);

function hash(id: Id): number {
  if (typeof id === "number") {
    // Ids that count up from 0 never collide.
    if ((id | 0) === id) return id | 0;
    float[0] = id;
    return scramble(words[0] ^ scramble(words[1]));
  }
  let state = id.length;
  for (let i = 0; i < id.length; i++) state = Math.imul(state ^ id.charCodeAt(i), 0x01000193);
  return scramble(state);
}

export function isId(value: unknown): value is Id {
  return typeof value === "string" || Number.isFinite(value);
}

/**
 * The position of each id. `1` and `"1"` differ. Unlike a Map it can be sized in advance, so that
 * it never stalls the event loop to rehash, and it holds more than 2²⁴ entries.
 */
export class IdIndex {
  /** While one instance lives, V8 keeps the class's shape, and so the code that was optimised for it. */
  static readonly specimen = new IdIndex();
  readonly ids: Id[] = [];
  /** Open addressing: a position plus 1, or 0 where free. */
  #slots: Int32Array;
  /** How many of the first ids are 0, 1, 2 and so on, and so their own positions. */
  #counted = 0;

  constructor(capacity = 0) {
    this.#slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * capacity + 2)));
  }

  /** Indexes a copy of the caller's ids, which must be one for each row and all different. */
  static async of(ids: unknown, rows: number, signal?: AbortSignal): Promise<IdIndex> {
    if (!isList(ids)) throw invalidInput(`ids must be an array, got ${show(ids)}`, ids);
    if (ids.length !== rows) {
      throw invalidInput(`there are ${ids.length} ids for ${rows} rows`, ids.length);
    }
    const index = new IdIndex(rows);
    await inSlices(rows, 32, signal, (start, end) => {
      for (let row = start; row < end; row++) {
        const id = ids[row];
        if (!isId(id)) {
          const message = `the id of row ${row} is ${show(id)}, not a string or a finite number`;
          throw invalidInput(message, id, { row });
        }
        const first = index.add(id);
        if (first === row) continue;
        throw invalidInput(`rows ${first} and ${row} have the same id, ${show(id)}`, id, { row });
      }
    });
    return index;
  }

  #slotOf(id: Id): number {
    const mask = this.#slots.length - 1;
    const code = hash(id);
    let slot = code & mask;
    // An odd stride visits every slot, and parts ids that start from the same one.
    while (this.#slots[slot] !== 0 && this.ids[this.#slots[slot] - 1] !== id)
      slot = (slot + (scramble(code) | 1)) & mask;
    return slot;
  }

  #resize(length: number): void {
    this.#slots = new Int32Array(length);
    this.ids.forEach((id, position) => (this.#slots[this.#slotOf(id)] = position + 1));
  }

  /** The id's position, which is the next free one if the id is new. */
  add(id: Id): number {
    if (typeof id === "number" && id >>> 0 === id && id < this.#counted) return id | 0;
    if (id === this.#counted && id === this.ids.length) this.#counted++;
    if (2 * this.ids.length >= this.#slots.length) this.#resize(4 * this.#slots.length);
    const slot = this.#slotOf(id);
    this.#slots[slot] ||= this.ids.push(id);
    return this.#slots[slot] - 1;
  }

  /** The id's position, or −1. */
  find(id: Id): number {
    return this.#slots[this.#slotOf(id)] - 1;
  }

  /** The position of each of `others`, or −1. */
  async findAll(others: readonly Id[], signal?: AbortSignal): Promise<Int32Array> {
    const positions = new Int32Array(others.length);
    await inSlices(others.length, 32, signal, (start, end) => {
      for (let i = start; i < end; i++) {
        positions[i] = this.ids[i] === others[i] ? i : this.find(others[i]);
      }
    });
    return positions;
  }
}
