// What each node counts for: its mass in the objective, and its probability of starting a walk.
import { inSlices, invalidOption, pace } from "@shoal/data/internal";
import { scaled } from "@shoal/engine/internal";
import { total } from "@shoal/linalg/internal";
import { inverse } from "../operator/walk.js";
import type { Settings } from "../options.js";
import type { Affinities } from "./affinities.js";

/** The nodes whose degree is above 0, ascending. */
export async function linkedNodes(
  { size, degrees }: Affinities,
  signal: AbortSignal | undefined,
): Promise<Int32Array> {
  const nodes = new Int32Array(size);
  let count = 0;
  await inSlices(size, 2, signal, (start, end) => {
    for (let node = start; node < end; node++) if (degrees[node] > 0) nodes[count++] = node;
  });
  return nodes.subarray(0, count);
}

/**
 * With equal masses, a node of few links and its neighbour are so dependent that they form a cluster of
 * their own. So the mass is the degree on graphs of up to 16 links a node, and its square root from 32.
 */
function usualDegreeWeight({ matrix }: Affinities): number {
  const links = typeof matrix === "function" ? Infinity : matrix.rows.rowLength;
  return Math.max(0.5, Math.min(1, 16 / links));
}

/** A power of each node's degree, scaled to a mean of 1 over the nodes that have links. Each copy of a row counts. */
export async function massesOf(
  affinities: Affinities,
  settings: Settings,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  const { size, degrees, copies } = affinities;
  const { degreeWeight = usualDegreeWeight(affinities) } = settings;
  const masses = new Float64Array(size);
  let linked = 0;
  await inSlices(size, 16, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      if (degrees[node] === 0) continue;
      const count = copies?.counts[node] ?? 1;
      masses[node] = count * (degrees[node] / count) ** degreeWeight;
      linked += count;
    }
  });
  return scaled(masses, inverse(total(masses) / linked));
}

/** The distribution of a walk's start (x₀). A node with no links starts no walk. */
export async function priorOf(
  { size, degrees, copies }: Affinities,
  masses: Float64Array,
  { prior = masses }: Settings,
  signal: AbortSignal | undefined,
): Promise<Float64Array> {
  if (typeof prior !== "string" && prior.length !== size)
    throw invalidOption("prior", `a weight for each of the ${size} nodes`, prior);
  const given = prior === "degree" ? degrees : prior;
  const weights = new Float64Array(size);
  await inSlices(size, 4, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      const first = copies?.twins[node] ?? node;
      if (degrees[first] !== 0) weights[first] += given === "uniform" ? 1 : given[node];
    }
  });
  const distribution = scaled(weights, inverse(total(weights)));
  await pace(signal);
  return distribution;
}
