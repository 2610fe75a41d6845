// Whether two clusters of a graph are communities of their own, by minimum description length.
import type { BlockSums } from "./forgetting.js";

/** ln C(a + b, a) */
function logChoices(a: number, b: number): number {
  let total = 0;
  for (let i = 1; i <= Math.min(a, b); i++) total += Math.log1p(Math.max(a, b) / i);
  return total;
}

/**
 * Whether the sides explain their edges by more than it takes to say who is on which side. The gain is
 * the log-likelihood ratio of a degree-corrected block model with two blocks to that with one. The best
 * cut through a random graph falls short of it.
 */
export function linkApart(
  { k, sizes, present, squares }: BlockSums,
  a: number,
  b: number,
): boolean {
  const blocks = [a * k + a, b * k + b, a * k + b];
  const [insideA, insideB, cut] = blocks.map((block) => Math.max(0, present[block]));
  const [degreeA, degreeB] = [insideA + cut, insideB + cut];
  const total = degreeA + degreeB;
  if (cut * total >= degreeA * degreeB) return false;
  const term = (weight: number, degrees: number): number =>
    weight > 0 ? (weight / total) * Math.log((weight * total) / degrees) : 0;
  const perEdge =
    term(insideA, degreeA ** 2) + term(insideB, degreeB ** 2) + 2 * term(cut, degreeA * degreeB);
  // Uneven weights are less evidence than as many even ones: this is Kish's effective sample size.
  const edges = total ** 2 / (squares[blocks[0]] + squares[blocks[1]] + 2 * squares[blocks[2]]) / 2;
  return edges * perEdge > logChoices(sizes[a], sizes[b]);
}
