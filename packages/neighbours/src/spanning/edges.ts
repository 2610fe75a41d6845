// Sorting edges, by a radix sort that leaves the event loop free.
import { inSlices, sequence } from "@shoal/data/internal";

/** Edge i joins `sources[i]` to `targets[i]`. */
export interface Edges {
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  readonly lengths: Float64Array;
}

/** A digit's counters then fit the first-level cache. */
const DIGIT_BITS = 11;
const DIGITS = 2 ** DIGIT_BITS;

/** Reorders `order` stably by the low `bits` of the words `words[stride × item + offset]`. */
async function sortBy(
  order: Int32Array,
  [words, stride, offset, bits]: readonly [Int32Array, number, number, number],
  signal: AbortSignal | undefined,
): Promise<Int32Array> {
  const size = order.length;
  let [from, to]: Int32Array[] = [order, new Int32Array(size)];
  let [keys, movedKeys] = [new Int32Array(size), new Int32Array(size)];
  const starts = new Int32Array(3 * DIGITS);
  await inSlices(size, 4, signal, (start, end) =>
    countDigits(words.subarray(offset), stride, order, keys, starts, start, end),
  );
  for (let digit = 0; digit * DIGIT_BITS < bits; digit++) {
    const next = starts.subarray(digit * DIGITS, (digit + 1) * DIGITS);
    for (let value = 0, total = 0; value < DIGITS; value++) {
      total += next[value];
      next[value] = total - next[value];
    }
    await inSlices(size, 4, signal, (start, end) =>
      scatter(from, keys, to, movedKeys, next, digit * DIGIT_BITS, start, end),
    );
    [from, to, keys, movedKeys] = [to, from, movedKeys, keys];
  }
  return from;
}

function countDigits(
  words: Int32Array,
  stride: number,
  order: Int32Array,
  keys: Int32Array,
  counts: Int32Array,
  start: number,
  end: number,
): void {
  for (let i = start; i < end; i++) {
    const key = (keys[i] = words[stride * order[i]]);
    counts[key & (DIGITS - 1)]++;
    counts[DIGITS + ((key >>> DIGIT_BITS) & (DIGITS - 1))]++;
    counts[2 * DIGITS + (key >>> (2 * DIGIT_BITS))]++;
  }
}

function scatter(
  items: Int32Array,
  keys: Int32Array,
  movedItems: Int32Array,
  movedKeys: Int32Array,
  next: Int32Array,
  shift: number,
  start: number,
  end: number,
): void {
  for (let i = start; i < end; i++) {
    const place = next[(keys[i] >>> shift) & (DIGITS - 1)]++;
    movedItems[place] = items[i];
    movedKeys[place] = keys[i];
  }
}

function pickEdges(from: Edges, order: Int32Array, to: Edges, start: number, end: number): void {
  for (let i = start; i < end; i++) {
    to.sources[i] = from.sources[order[i]];
    to.targets[i] = from.targets[order[i]];
    to.lengths[i] = from.lengths[order[i]];
  }
}

/** The edges in the given order. */
export async function arranged(
  edges: Edges,
  order: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Edges> {
  const size = order.length;
  const sorted = {
    sources: new Int32Array(size),
    targets: new Int32Array(size),
    lengths: new Float64Array(size),
  };
  await inSlices(size, 8, signal, (start, end) => pickEdges(edges, order, sorted, start, end));
  return sorted;
}

/** An insertion sort that moves edges farther than this costs more than the radix sort's other passes. */
const LONGEST_MOVE = 64;

/** Inserts each edge among those before it. Gives up, with the edges in some order, if one must move far. */
function insert({ sources, targets, lengths }: Edges, start: number, end: number): boolean {
  for (let i = Math.max(1, start); i < end; i++) {
    const length = lengths[i];
    if (lengths[i - 1] < length) continue;
    const source = sources[i];
    const target = targets[i];
    let at = i;
    for (; at > 0 && i - at < LONGEST_MOVE; at--) {
      if ((lengths[at - 1] - length || sources[at - 1] - source || targets[at - 1] - target) <= 0)
        break;
      lengths[at] = lengths[at - 1];
      sources[at] = sources[at - 1];
      targets[at] = targets[at - 1];
    }
    lengths[at] = length;
    sources[at] = source;
    targets[at] = target;
    if (i - at === LONGEST_MOVE) return false;
  }
  return true;
}

/** The edges by length, then source, then target. Their ends are below `rows`, and no length is negative. */
export async function sortEdges(
  edges: Edges,
  rows: number,
  signal: AbortSignal | undefined,
): Promise<Edges> {
  const { sources, targets, lengths } = edges;
  const size = lengths.length;
  // Such numbers have the order of their bits. WebAssembly, and so every host, is little-endian.
  const words = new Int32Array(lengths.buffer, lengths.byteOffset, 2 * size);
  const highWords = [words, 2, 1, 31] as const;

  // Unless many lengths tie, their high words leave little to do.
  const nearly = await arranged(edges, await sortBy(sequence(size), highWords, signal), signal);
  let inserted = 0;
  await inSlices(size, 8, signal, (start, end) => {
    if (inserted === start && insert(nearly, start, end)) inserted = end;
  });
  if (inserted === size) return nearly;

  const rowBits = 32 - Math.clz32(rows);
  let order = sequence(size);
  for (const key of [
    [targets, 1, 0, rowBits],
    [sources, 1, 0, rowBits],
    [words, 2, 0, 32],
    highWords,
  ] as const)
    order = await sortBy(order, key, signal);
  return arranged(edges, order, signal);
}
