/** Labels from 0 to k − 1, each of them used. */
export interface Labelling {
  readonly labels: Int32Array;
  readonly k: number;
}

/** Renumbers the labels that are in use from 0, in order of first appearance. */
export function compact(labels: Int32Array, bound: number): Labelling {
  const names = new Int32Array(bound).fill(-1);
  let k = 0;
  for (let i = 0; i < labels.length; i++) {
    if (names[labels[i]] < 0) names[labels[i]] = k++;
    labels[i] = names[labels[i]];
  }
  return { labels, k };
}

/** The positions of the objects, ordered by their code. */
export function orderByCode({
  codes,
  sizes,
}: {
  codes: Int32Array;
  sizes: readonly number[];
}): Int32Array {
  const next = new Int32Array(sizes.length);
  for (let code = 1; code < sizes.length; code++) next[code] = next[code - 1] + sizes[code - 1];
  const order = new Int32Array(codes.length);
  for (let i = 0; i < codes.length; i++) order[next[codes[i]]++] = i;
  return order;
}
