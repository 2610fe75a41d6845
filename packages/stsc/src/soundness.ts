// How many clusters a piece has. The values μ = 1 − λ are the shares of weight that leave the clusters,
// up to the last true one, and from there on they belong to waves within clusters.
import type { Piece } from "./piece.js";

export const TOLERANCES = { each: 0.05, paper: 1e-4 };

/**
 * A sound cluster keeps this share of its links' weight inside. Below it come the clumps of about ten
 * points that chance makes along any line, which can be well aligned too.
 */
const LEAST_EIGENVALUE = 0.9;

/**
 * Eigenpairs are sought until one falls below this. A cloud of 100 to 200 points, a few neighbourhoods,
 * has its first wave about here, so the search ends at cuts that any such cloud would offer.
 */
const SOUGHT_EIGENVALUE = 0.96;

/**
 * The waves of a round cloud come in pairs whose μ differ only by sampling, mostly by less than this
 * factor. A count within such a pair has an arbitrary last eigenvector, and is not worth aligning.
 */
const LEAST_JUMP = 1.3;

/**
 * After a clear jump the tolerance is this many times as wide. By default that is 20%, which is still
 * less than the worst part of a round cloud costs when it is cut in three or more.
 */
const LENIENCY = 4;

/** Values of μ below this are zero, as far as the solver can tell. */
const RESOLUTION = 1e-6;

/**
 * The largest jump of μ that an even shape shows after this many parts. It is that of a ring, whose
 * waves come in pairs with μ ∝ 1, 4, 9 and so on. Wider shapes have closer values (Weyl's law).
 */
function evenJump(parts: number): number {
  return ((parts + 1) / (parts - 1)) ** 2;
}

/**
 * Whether each of k clusters is aligned within the tolerance. The total cost would not do: there, one
 * cluster that is wrongly split hides among many good ones, and one that nearly touches another loses
 * to any perfect grouping. Clusters that touch several others, or lie in noise, cost more, but μ jumps
 * after them by more than it could if the `coarser` sound clusters were only cut into parts.
 */
async function isSound(
  piece: Piece,
  k: number,
  coarser: number,
  tolerance: number,
): Promise<boolean> {
  const [last, next] = piece.eigenvalues.slice(k - 1).map((value) => Math.max(0, 1 - value));
  if (1 - last < LEAST_EIGENVALUE) return false;
  if (next < LEAST_JUMP * last && next > RESOLUTION) return false;
  const isClear = next > RESOLUTION && next > evenJump(Math.ceil(k / coarser)) * last;
  if (!isClear && 1 - last < SOUGHT_EIGENVALUE) return false;
  return (await piece.aligned(k)).worstExcess <= (isClear ? LENIENCY : 1) * tolerance;
}

/** The most sound clusters in the piece, among the eigenpairs that are known. */
async function mostSound(piece: Piece, tolerance: number): Promise<number> {
  let sound = 1;
  for (let k = 2; k < piece.eigenvalues.length; k++)
    if (await isSound(piece, k, sound, tolerance)) sound = k;
  return sound;
}

/** The most clusters that are sought in one piece unless `maxClusters` is more. Time grows with their square. */
export const MOST_IN_PIECE = 128;

/** Whether eigenpairs that are not yet known could belong to clusters. */
function isOpen({ eigenvalues, nodes }: Piece): boolean {
  return (
    eigenvalues[eigenvalues.length - 1] >= SOUGHT_EIGENVALUE && eigenvalues.length < nodes.length
  );
}

/** A plane has an eigenvalue above `SOUGHT_EIGENVALUE` for about this many points. */
const POINTS_PER_EIGENVALUE = 80;

/** The most sound clusters, after finding the eigenpairs that could belong to `most` of them. */
export async function mostSoundUnbounded(
  piece: Piece,
  tolerance: number,
  most = MOST_IN_PIECE,
): Promise<number> {
  const { length } = piece.nodes;
  // Most small pieces are one cluster, which a rough look shows.
  if (piece.eigenvalues.length === 1 && length < 200 && !piece.source.weights) {
    if (!(await piece.mayReach(SOUGHT_EIGENVALUE))) return 1;
  }
  const first = 3 + Math.floor(length / POINTS_PER_EIGENVALUE);
  for (let count = first; isOpen(piece) && piece.eigenvalues.length <= most; count *= 2)
    await piece.solve(Math.min(count, most + 1));
  // The steps of a short scale are coarse, so its clusters leak more than the search allows for.
  if ((piece.eigenvalues.at(-1) ?? 0) >= LEAST_EIGENVALUE && piece.source.weights)
    await piece.solve(Math.min(2 * piece.eigenvalues.length + 4, most + 1));
  return mostSound(piece, tolerance);
}

/** A piece is searched for at least this many clusters before its parts are looked at. */
const FEWEST_PARTS = 8;

/**
 * As `mostSoundUnbounded`, but quicker for a large piece with few clusters. The piece is cut into as
 * many parts as the known eigenvectors allow, and more are sought only if a part has several clusters.
 * It is `crowded` if most parts have, although the piece has no sound count that would explain it.
 */
export async function countClusters(
  piece: Piece,
  tolerance: number,
): Promise<{ count: number; crowded: boolean }> {
  const known = Math.max(FEWEST_PARTS, piece.eigenvalues.length - 1);
  const count = await mostSoundUnbounded(piece, tolerance, known);
  if (!isOpen(piece)) return { count, crowded: false };
  const parts = await piece.source.divide?.(await piece.labels(known));
  let divisible = 0;
  for (const part of parts ?? []) {
    if ((await mostSoundUnbounded(part, tolerance, Math.ceil((2 * MOST_IN_PIECE) / known))) > 1)
      divisible++;
    part.release();
  }
  if (parts && divisible === 0) return { count, crowded: false };
  const wider = await mostSoundUnbounded(piece, tolerance);
  return { count: Math.max(count, wider), crowded: wider <= known && 2 * divisible > known };
}
