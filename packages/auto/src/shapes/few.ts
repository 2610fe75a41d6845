// Inputs with too few distinct points for any estimate of density.
import { type Labelling, compact, sequence } from "@shoal/data/internal";
import { DisjointSets } from "@shoal/graph/internal";
import { undivided } from "../divisions/members.js";
import type { Cloud } from "../points/cloud.js";

/** Up to this many points, each one's list holds all the others. */
export const FEW = 24;

/**
 * A gap is this many times the longest shorter link of the spanning tree. Four points drawn from one
 * Gaussian in a plane have such a gap about one time in twenty, and more points less often.
 */
const GAP = 4;

/** In many columns the links within a group are nearly equal, so a gap need only stand out from their range by this factor. */
const CONCENTRATED = { gap: 1.5, range: 5, columns: 32 };

/** With this many rows for each point, the points are the clusters. */
const REPEATED = 3;

/** Single linkage, cut at the first clear gap that leaves most points with company. */
export function cutAtWidestGap({ size, count, indices, distances, rows }: Cloud): Labelling {
  if (size < 2) return undivided(size);
  const links = Array.from(sequence(size * count)).sort((a, b) => distances[a] - distances[b]);
  const sets = new DisjointSets(size);
  const tree = links.filter((at) => sets.join(Math.floor(at / count), indices[at]));
  const lengths = tree.map((at) => Math.sqrt(distances[at]));
  const kept = lengths.findIndex((length, i) => {
    const [longest, range] = [lengths[i - 1], lengths[i - 1] - lengths[0]];
    const standsOut =
      rows.columns > CONCENTRATED.columns &&
      i > 1 &&
      length > CONCENTRATED.gap * longest &&
      length - longest > CONCENTRATED.range * range;
    return 2 * i >= size - 1 && (standsOut || length > GAP * longest);
  });
  if (kept < 0)
    return rows.rows >= REPEATED * size && size < 8
      ? { labels: sequence(size), k: size }
      : undivided(size);
  sets.reset();
  for (const at of tree.slice(0, kept)) sets.join(Math.floor(at / count), indices[at]);
  return compact(sets.findAll(), size);
}
