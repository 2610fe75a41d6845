// Choosing clusters from the condensed tree.
import { inSlices } from "@shoal/data/internal";
import type { Hierarchy } from "./condensed-tree.js";
import type { HdbscanSettings } from "./options.js";
import { NOISE } from "./space.js";

/** With λ = 1/radius, the sum over a node's points of the λ at which they leave it, less that at which it began. */
export async function stabilitiesOf(
  { parents, radii, sizes, pointNodes, pointRadii }: Hierarchy,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  const stabilities = new Float64Array(parents.length);
  await inSlices(pointNodes.length, 8, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const node = pointNodes[row];
      if (node !== NOISE) stabilities[node] += 1 / pointRadii[row] - 1 / radii[node];
    }
  });
  for (let node = 1; node < parents.length; node++)
    stabilities[parents[node]] += sizes[node] * (1 / radii[node] - 1 / radii[parents[node]]);
  return stabilities;
}

/** Marks each node that is at least as stable as the best choice among its descendants. */
function byExcessOfMass(
  { parents, sizes }: Hierarchy,
  stabilities: Float64Array,
  { maxClusterSize = Infinity }: HdbscanSettings,
): Uint8Array {
  const [marks, below] = [new Uint8Array(parents.length), new Float64Array(parents.length)];
  for (let node = parents.length - 1; node >= 0; node--) {
    marks[node] = Number(stabilities[node] >= below[node] && sizes[node] <= maxClusterSize);
    if (node > 0) below[parents[node]] += marks[node] ? stabilities[node] : below[node];
  }
  return marks;
}

function leavesOf({ parents }: Hierarchy): Uint8Array {
  const marks = new Uint8Array(parents.length).fill(1);
  for (let node = 1; node < parents.length; node++) marks[parents[node]] = 0;
  return marks;
}

/** For each node, the highest marked one among itself and its ancestors, or −1. */
function highestMarked({ parents }: Hierarchy, marks: Uint8Array): Int32Array {
  const owners = new Int32Array(parents.length);
  for (let node = 0; node < parents.length; node++) {
    const above = node > 0 ? owners[parents[node]] : NOISE;
    owners[node] = above === NOISE && marks[node] ? node : above;
  }
  return owners;
}

/** For each node, the selected node that holds it, or −1. */
export function select(
  tree: Hierarchy,
  stabilities: Float64Array,
  settings: HdbscanSettings,
): Int32Array {
  const { parents, radii } = tree;
  const { selection, selectionRadius, allowSingleCluster } = settings;
  const marks = selection === "leaf" ? leavesOf(tree) : byExcessOfMass(tree, stabilities, settings);
  if (!allowSingleCluster) marks[0] = 0;
  // Malzer and Baum (2020): a cluster that parts from its siblings below the selection radius gives way to its parent.
  for (let node = parents.length - 1; node > 0; node--)
    if (marks[node] && radii[node] < selectionRadius && (parents[node] > 0 || allowSingleCluster))
      marks[parents[node]] = 1;
  return highestMarked(tree, marks);
}
