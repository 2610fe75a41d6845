// The weight of a link between two points, from their distance.
import type { Rows, Workspace } from "@shoal/engine/internal";
import { squaredNorms } from "@shoal/linalg/internal";
import type { DistinctPoints } from "./near-copies.js";
import type { GraphSettings } from "./options.js";
import { quantile } from "./quantile.js";

/** Medians are judged from this many points. */
const SAMPLE = 1001;

/** A point's own scale is its distance to this neighbour (Zelnik-Manor and Perona, 2004). */
export const SCALE_NEIGHBOUR = 7;

/** A neighbour's weight never underflows to 0, so that the graph's shape depends on distances alone. */
const LEAST_WEIGHT = 1e-30;

/** For each row that stands for a point, r such that the affinity of i and j is exp(−d²·rᵢ·rⱼ). */
export function gaussianRates(
  { neighbours, copies }: DistinctPoints,
  { bandwidth, scaleNeighbour = SCALE_NEIGHBOUR }: GraphSettings,
): Float64Array {
  const { order, count, distances } = neighbours;
  const rates = new Float64Array(copies.length);
  if (bandwidth) return rates.fill(1 / Math.max(Math.SQRT2 * bandwidth, 1e-150));
  const rank = Math.min(scaleNeighbour, count) - 1;
  for (let node = 0; node < order.length; node++)
    rates[order[node]] = 1 / Math.max(Math.sqrt(distances[node * count + rank]) || 0, 1e-150);
  if (order.length === copies.length) return rates;

  // A pile whose copies alone would fill a typical neighbourhood is a dense place, however far the next
  // point lies. So its scale is at most the typical one, or distant piles would be strongly linked.
  const typicalCopies = quantile(0.5, order.length, (node) => copies[order[node]], SAMPLE);
  const typicalRate = quantile(0.5, order.length, (node) => rates[order[node]], SAMPLE);
  for (const row of order)
    if (copies[row] > scaleNeighbour * typicalCopies)
      rates[row] = Math.max(rates[row], typicalRate);
  return rates;
}

/** The weight of the link between two rows that lie this squared distance apart. */
export type Weigher = (a: number, b: number, distance: number) => number;

export async function weigherOf(
  work: Workspace,
  rows: Rows,
  points: DistinctPoints,
  settings: GraphSettings,
): Promise<Weigher> {
  if (settings.affinity === "gaussian") {
    const rates = gaussianRates(points, settings);
    const weigh: Weigher = (a, b, distance) =>
      Math.max(LEAST_WEIGHT, Math.exp(-distance * rates[a] * rates[b]));
    if (settings.metric !== "cosine") return weigh;
    // An all-zero row has no direction, and so no links.
    const norms = await squaredNorms(work, rows);
    return (a, b, distance) => (norms[a] > 0 && norms[b] > 0 ? weigh(a, b, distance) : 0);
  }
  const norms = await squaredNorms(work, rows);
  return (a, b, distance) => {
    // 2·x·y = ‖x‖² + ‖y‖² − ‖x − y‖². A product that is negative, or only rounding error, makes no link.
    const total = norms[a] + norms[b];
    return total - distance > 1e-7 * total ? (total - distance) / 2 : 0;
  };
}
