// How many clusters each piece gets.
import type { Piece } from "./piece.js";

/** A number of clusters for each piece. */
export interface Candidate {
  readonly counts: readonly number[];
  readonly k: number;
  readonly cost: number;
}

export const TOLERANCES = { each: 0.05, paper: 1e-4 };

/** A cluster keeps at least this share of its links' weight inside, as its eigenvalue shows. */
const LEAST_EIGENVALUE = 0.96;

/** Within one cluster the values 1 − λ rise evenly. After the last true cluster they jump at least this much. */
const LEAST_JUMP = 1.3;

export async function candidateOf(
  pieces: readonly Piece[],
  counts: readonly number[],
): Promise<Candidate> {
  let [k, cost] = [0, 0];
  for (const [i, piece] of pieces.entries()) {
    k += counts[i];
    cost += (await piece.aligned(counts[i])).cost;
  }
  return { counts: [...counts], k, cost };
}

/** The paper's candidates: the top k eigenvectors of all the pieces together, for each k in the range. */
export async function* byEigenvalue(
  pieces: readonly Piece[],
  least: number,
  most: number,
): AsyncGenerator<Candidate> {
  const counts = pieces.map(() => 1);
  const next = (i: number): number => pieces[i].eigenvalues[counts[i]] ?? -Infinity;
  for (let k = pieces.length; k <= most; k++) {
    if (k >= least) yield await candidateOf(pieces, counts);
    counts[counts.reduce((best, _, i) => (next(i) > next(best) ? i : best), 0)]++;
  }
}

/** The paper's rule: the most clusters whose cost is within the tolerance of the least. */
export function nearLeastCost(candidates: readonly Candidate[], tolerance: number): Candidate {
  const least = Math.min(...candidates.map(({ cost }) => cost));
  return candidates.findLast(({ cost }) => cost <= least * (1 + tolerance)) ?? candidates[0];
}

/**
 * Whether each of k clusters is aligned within the tolerance. The total cost would not do: there, one
 * cluster that is wrongly split hides among many good ones, and one that nearly touches another loses
 * to any perfect grouping.
 */
export async function isSound(piece: Piece, k: number, tolerance: number): Promise<boolean> {
  if (k === 1) return true;
  const [last, next = -1] = piece.eigenvalues.slice(k - 1);
  if (last < LEAST_EIGENVALUE || (1 - next < LEAST_JUMP * (1 - last) && 1 - next > 1e-6))
    return false;
  return (await piece.aligned(k)).worstExcess <= tolerance;
}

/** The most sound clusters in the piece, up to `most`, among the eigenpairs that are known. */
export async function mostSound(piece: Piece, most: number, tolerance: number): Promise<number> {
  let k = Math.min(most, piece.eigenvalues.length);
  while (!(await isSound(piece, k, tolerance))) k--;
  return k;
}

/** The most eigenvectors that are sought in a piece when no range is given. */
const MOST_UNBOUNDED = 128;

/** As `mostSound`, finding as many eigenpairs as could belong to clusters. */
export async function mostSoundUnbounded(
  piece: Piece,
  tolerance: number,
): Promise<{ k: number; mayBeMore: boolean }> {
  if (piece.nodes.length < 200 && !(await piece.mayReach(LEAST_EIGENVALUE)))
    return { k: 1, mayBeMore: false };
  const isOpen = (): boolean =>
    (piece.eigenvalues.at(-1) ?? 0) >= LEAST_EIGENVALUE &&
    piece.eigenvalues.length < piece.nodes.length;
  for (
    let count = 3 + Math.floor(piece.nodes.length / 80);
    isOpen() && piece.eigenvalues.length < MOST_UNBOUNDED;
    count *= 2
  ) {
    await piece.solve(Math.min(count, MOST_UNBOUNDED));
  }
  const k = await mostSound(piece, Infinity, tolerance);
  return { k, mayBeMore: k === MOST_UNBOUNDED };
}
