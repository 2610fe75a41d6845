// k-means on a sparse similarity matrix, by Fu's equation 4.10:
//   ‖xᵢ − m_c‖² = wᵢᵢ − 2·Σ_{j∈c} wᵢⱼ / |c| + Σ_{j,l∈c} wⱼₗ / |c|²
import { type Adjacency, type Labelling, compact, inRowSlices } from "@shoal/data/internal";

const MAX_SWEEPS = 100;

/**
 * Moves one node at a time to the cluster that raises Σ_c Σ_{j,l∈c} wⱼₗ / |c| most. That is the same
 * objective, but unlike moving all at once it cannot cycle on a matrix that is not positive definite.
 * Only the first `present` nodes count. The others keep their labels.
 */
export async function kernelKMeans(
  graph: Adjacency,
  start: Labelling,
  present: number,
  signal: AbortSignal | undefined,
): Promise<Labelling & { iterations: number; converged: boolean }> {
  const { indptr, indices, values } = graph;
  const { k } = start;
  const labels = start.labels.slice();
  const [sizes, inside, links] = [0, 1, 2].map(() => new Float64Array(k));
  await inRowSlices(graph, signal, (first, end) => {
    for (let node = first; node < Math.min(end, present); node++) {
      sizes[labels[node]]++;
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        if (indices[at] < present && labels[indices[at]] === labels[node])
          inside[labels[node]] += values[at];
      }
    }
  });

  /** Whether the node moved. */
  const reconsider = (node: number): boolean => {
    const own = labels[node];
    if (node >= present || sizes[own] === 1) return false;
    let loop = 0;
    links.fill(0);
    for (let at = indptr[node]; at < indptr[node + 1]; at++) {
      if (indices[at] === node) loop += values[at];
      else if (indices[at] < present) links[labels[indices[at]]] += values[at];
    }
    inside[own] -= 2 * links[own] + loop;
    sizes[own]--;
    const gain = (c: number): number =>
      (inside[c] + 2 * links[c] + loop) / (sizes[c] + 1) - inside[c] / sizes[c];
    let best = own;
    for (let c = 0; c < k; c++)
      if (sizes[c] > 0 && gain(c) > gain(best) + 1e-12 * Math.abs(gain(best))) best = c;
    inside[best] += 2 * links[best] + loop;
    sizes[(labels[node] = best)]++;
    return best !== own;
  };

  let [iterations, converged] = [0, false];
  for (; !converged && iterations < MAX_SWEEPS; iterations++) {
    converged = true;
    await inRowSlices(graph, signal, (first, end) => {
      for (let node = first; node < end; node++) if (reconsider(node)) converged = false;
    });
  }
  return { ...compact(labels, k), iterations, converged };
}
