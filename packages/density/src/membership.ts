// What the condensed tree says about each point.
import { inSlices } from "@shoal/data/internal";
import type { Hierarchy } from "./condensed-tree.js";
import { NOISE } from "./space.js";

export interface Membership {
  /** Each point's selected node, or −1. */
  readonly nodes: Int32Array;
  readonly strengths: Float64Array;
  readonly outlierScores: Float64Array;
  /** The radius within which a point belongs to the root, should that be selected. */
  readonly rootRadius: number;
}

/** `owners` has, for each node, the selected node that holds it. */
export async function membershipOf(
  { parents, radii, pointNodes, pointRadii }: Hierarchy,
  owners: Int32Array,
  selectionRadius: number,
  signal: AbortSignal | undefined,
): Promise<Membership> {
  // The least radius at which anything leaves a node, and the same with its descendants. Radii of 0, as
  // repeated rows have, are left out: against them every other point would be as weak as noise.
  const ends = new Float64Array(parents.length).fill(Infinity);
  const rows = pointNodes.length;
  let rootEnd = Infinity;
  await inSlices(rows, 4, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const [node, radius] = [pointNodes[row], pointRadii[row]];
      if (node !== NOISE && radius > 0 && radius < ends[node]) ends[node] = radius;
      if (node === 0 && radius < rootEnd) rootEnd = radius;
    }
  });
  const peaks = ends.slice();
  for (let node = parents.length - 1; node > 0; node--) {
    const parent = parents[node];
    ends[parent] = Math.min(ends[parent], radii[node]);
    peaks[parent] = Math.min(peaks[parent], peaks[node], radii[node]);
  }
  // The root begins at no radius, so scikit-learn gives it the points that stay until it ends.
  const rootRadius = selectionRadius || Math.min(rootEnd, ends[0]);

  const nodes = new Int32Array(rows).fill(NOISE);
  const [strengths, outlierScores] = [new Float64Array(rows), new Float64Array(rows).fill(1)];
  await inSlices(rows, 16, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const [node, radius] = [pointNodes[row], pointRadii[row]];
      if (node === NOISE) continue;
      outlierScores[row] = radius > 0 ? 1 - peaks[node] / radius : 0;
      const owner = owners[node];
      if (owner === NOISE || (owner === 0 && radius > rootRadius)) continue;
      nodes[row] = owner;
      strengths[row] = Math.min(1, ends[owner] / radius);
    }
  });
  return { nodes, strengths, outlierScores, rootRadius };
}
