// How many clusters each piece gets.
import type { Piece } from "./piece.js";
import { countClusters } from "./soundness.js";

/** A number of clusters for each piece. */
export interface Candidate {
  readonly counts: readonly number[];
  readonly k: number;
  readonly cost: number;
  /** Of its two least distinct clusters. It is infinite if a cluster loses most of its weight to others. */
  readonly overlap: number;
}

export interface Choice {
  readonly chosen: Candidate;
  /** The counts of the sound clusters, if the range is too small for them. */
  readonly finer?: readonly number[];
  readonly hasMore?: boolean;
  readonly guessed?: boolean;
}

export async function candidateOf(
  pieces: readonly Piece[],
  counts: readonly number[],
  rough = false,
): Promise<Candidate> {
  let [k, cost, overlap] = [0, 0, 0];
  for (const [i, piece] of pieces.entries()) {
    const alignment = await piece.aligned(counts[i], rough);
    const holds = piece.eigenvalues[counts[i] - 1] >= 1 / 2;
    k += counts[i];
    cost += alignment.cost;
    overlap = Math.max(overlap, holds ? alignment.worstOverlap : Infinity);
  }
  return { counts, k, cost, overlap };
}

/**
 * The paper's candidates: the top k eigenvectors of all the pieces together, for each k in the range.
 * No piece gets more than its cap.
 */
export function* byEigenvalue(
  pieces: readonly Piece[],
  least: number,
  most: number,
  caps?: readonly number[],
): Generator<number[]> {
  const counts = pieces.map(() => 1);
  const next = (i: number): number =>
    counts[i] === caps?.[i] ? -Infinity : (pieces[i].eigenvalues[counts[i]] ?? -Infinity);
  for (let k = pieces.length; k <= most; k++) {
    if (k >= least) yield [...counts];
    counts[counts.reduce((best, _, i) => (next(i) > next(best) ? i : best), 0)]++;
  }
}

/** The paper's rule: the most clusters whose cost is within the tolerance of the least. */
export function nearLeastCost(candidates: readonly Candidate[], tolerance: number): Candidate {
  const least = Math.min(...candidates.map(({ cost }) => cost));
  return candidates.findLast(({ cost }) => cost <= least * (1 + tolerance)) ?? candidates[0];
}

/** The most clusters that are all sound, or the nearest to them from `least` to `limit`. */
export async function soundest(
  pieces: readonly Piece[],
  candidates: readonly Candidate[],
  { least, limit }: { least: number; limit: number },
  tolerance: number,
): Promise<Choice> {
  const counts: number[] = [];
  let [k, crowded] = [0, false];
  for (const piece of pieces) {
    const found = await countClusters(piece, tolerance);
    counts.push(found.count);
    k += found.count;
    crowded ||= found.crowded;
  }
  if (k > limit) {
    const [fewer] = byEigenvalue(pieces, limit, limit, counts);
    return { chosen: await candidateOf(pieces, fewer), finer: counts, hasMore: true };
  }
  const widest = candidates.at(-1);
  if (crowded && widest && widest.k > k) return { chosen: widest, hasMore: true, guessed: true };
  if (k >= least)
    return { chosen: await candidateOf(pieces, counts), hasMore: crowded, guessed: crowded };

  // Sound clusters are cut as little as the range allows. Without any, the total cost would nearly
  // always favour the least count, since it grows with the number of borders. One pair's overlap does not.
  const chosen =
    k > 1
      ? candidates[0]
      : candidates.reduce((best, each) => (each.overlap < best.overlap ? each : best));
  return { chosen, guessed: true };
}
