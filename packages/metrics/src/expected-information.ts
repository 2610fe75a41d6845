// The mutual information that two random labelings with given cluster sizes have on average.

/** An overlap with under this share of the likeliest one's probability cannot change a double. */
const NEGLIGIBLE = 1e-20;

/**
 * The expected term of one cell, between clusters of a and b of the n objects. Their overlap is
 * hypergeometric. Its probabilities follow from each other outwards from the mode, so no factorial is needed.
 */
function expectedTerm(a: number, b: number, n: number): number {
  const mode = Math.floor(((a + 1) * (b + 1)) / (n + 2));
  /** P(overlap + 1) / P(overlap) */
  const ratio = (overlap: number): number =>
    ((a - overlap) * (b - overlap)) / ((overlap + 1) * (n - a - b + overlap + 1));
  let [mass, sum] = [0, 0];
  const add = (overlap: number, weight: number): void => {
    mass += weight;
    if (overlap > 0) sum += weight * (overlap / n) * Math.log((n * overlap) / (a * b));
  };
  for (let overlap = mode, weight = 1; weight > NEGLIGIBLE; weight *= ratio(overlap++))
    add(overlap, weight);
  const least = Math.max(0, a + b - n);
  for (let overlap = mode - 1, weight = 1; overlap >= least && weight > NEGLIGIBLE; overlap--)
    add(overlap, (weight /= ratio(overlap)));
  return sum / mass;
}

/** How many clusters have each size. There are at most √(2n) different sizes. */
function tally(sizes: readonly number[]): Map<number, number> {
  const counts = new Map<number, number>();
  for (const size of sizes) counts.set(size, (counts.get(size) ?? 0) + 1);
  return counts;
}

export function expectedInformation(
  first: readonly number[],
  second: readonly number[],
  total: number,
): number {
  const others = tally(second);
  let expected = 0;
  for (const [a, rows] of tally(first))
    for (const [b, columns] of others) expected += rows * columns * expectedTerm(a, b, total);
  return expected;
}
