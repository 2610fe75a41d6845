// Every component has the top eigenvalue, so a stray pair of nodes would claim a cluster before any real
// split could. A component's standing, from 0 to 1, is the factor by which its eigenvalues are lowered.
import type { Adjacency } from "@shoal/data/internal";
import type { Components } from "@shoal/graph/internal";

/** A component of at least this share of an even cluster, n / k, counts in full. */
const FULL_SHARE = 0.25;

/** About one neighbourhood. With fewer nodes than this, a component is no evidence of a group of its own. */
const LEAST_GROUP = 10;

/**
 * A smaller component also counts in full if it is a group rather than a fragment. Fragments of a sparse
 * graph are trees, or nearly, with at most 2 links at a node on average. A group has at least half as
 * many links beyond those as the whole graph has. Points that lie apart are always a group.
 */
export function standingOf(
  { size, indptr }: Adjacency,
  { of, sizes }: Components,
  k: number,
  ofPoints: boolean,
): number[] {
  if (sizes.length === 1) return [1];
  const links = new Float64Array(sizes.length);
  for (let node = 0; node < size; node++) links[of[node]] += indptr[node + 1] - indptr[node];
  const usualSurplus = indptr[size] / size - 2;
  const largest = sizes.reduce((most, nodes) => Math.max(most, nodes));
  const enough = Math.min(largest, (FULL_SHARE * size) / k);
  return sizes.map((nodes, component) => {
    const isDense = links[component] / nodes - 2 >= Math.max(0, usualSurplus / 2);
    return nodes >= LEAST_GROUP && (ofPoints || isDense) ? 1 : Math.min(1, nodes / enough);
  });
}
