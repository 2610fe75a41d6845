import { inSlices } from "@shoal/data/internal";

/** Up to this many items are sorted in one piece, which takes about a millisecond. */
export const SHORT_LIST = 4096;

/** The items by descending `keys[item]`, with ties in their given order. Long lists are merge-sorted in slices. */
export async function byDescendingKey(
  items: readonly number[],
  keys: ArrayLike<number>,
  signal: AbortSignal | undefined,
): Promise<number[]> {
  if (items.length <= SHORT_LIST) return items.toSorted((a, b) => keys[b] - keys[a]);
  const middle = items.length >> 1;
  const left = await byDescendingKey(items.slice(0, middle), keys, signal);
  const right = await byDescendingKey(items.slice(middle), keys, signal);
  const merged = items.slice();
  let [i, j] = [0, 0];
  await inSlices(items.length, 4, signal, (start, end) => {
    for (let at = start; at < end; at++) {
      const takesLeft = j === right.length || (i < left.length && keys[left[i]] >= keys[right[j]]);
      merged[at] = takesLeft ? left[i++] : right[j++];
    }
  });
  return merged;
}
