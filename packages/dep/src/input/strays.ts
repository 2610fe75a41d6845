// Which connected components are groups in their own right, and which are strays: pairs and other scraps,
// of which a real network has many. Strays take no part in the division, and get the clusters that are left.
import { inSlices } from "@shoal/data/internal";
import { connectedComponents } from "@shoal/graph/internal";
import { byDescendingKey } from "../ranking.js";
import type { Affinities } from "./affinities.js";

export interface Scope {
  /** The nodes to divide, ascending. */
  readonly nodes: Int32Array;
  /** The nodes of each stray component, the largest first. */
  readonly strays: readonly (readonly number[])[];
  /** The component of each of `nodes`, if separate groups are to come before any cut. */
  readonly components?: Int32Array;
  /** How many pairs of `nodes` are linked, if that was counted. */
  readonly edges?: number;
}

/** The mean number of links in a clique of five. Chance makes small trees, with a cycle or two, but nothing so dense. */
const DENSE = 4;

/**
 * A stray is both sparse and small, with fewer nodes than the square root of the largest component's. So a
 * dense group counts however small its share. None is set aside if `least` clusters would then be too many.
 */
export async function withoutStrays(
  { matrix, copies }: Affinities,
  linked: Int32Array,
  least: number,
  signal: AbortSignal | undefined,
): Promise<Scope> {
  if (typeof matrix === "function") return { nodes: linked, strays: [] };
  const {
    of,
    sizes: { length: count },
  } = await connectedComponents(matrix, signal);
  const linkCounts = await matrix.linkCounts();
  const [sizes, links] = [new Float64Array(count), new Float64Array(count)];
  let largest = 0;
  await inSlices(linked.length, 4, signal, (start, end) => {
    for (const node of linked.subarray(start, end)) {
      const rows = copies?.counts[node] ?? 1;
      largest = Math.max(largest, (sizes[of[node]] += rows));
      links[of[node]] += rows * (linkCounts[node] + rows - 1);
    }
  });

  const [nodes, components] = [new Int32Array(linked.length), new Int32Array(linked.length)];
  const strays = new Map<number, number[]>();
  let [kept, edges] = [0, 0];
  await inSlices(linked.length, 8, signal, (start, end) => {
    for (const node of linked.subarray(start, end)) {
      const component = of[node];
      const size = sizes[component];
      if (size * size < largest && links[component] < DENSE * size) {
        if (!strays.get(component)?.push(node)) strays.set(component, [node]);
        continue;
      }
      edges += linkCounts[node] / 2;
      components[kept] = component;
      nodes[kept++] = node;
    }
  });
  if (kept + strays.size < least) return { nodes: linked, strays: [] };
  const order = await byDescendingKey([...strays.keys()], sizes, signal);
  return {
    nodes: nodes.subarray(0, kept),
    strays: order.map((component) => strays.get(component) ?? []),
    components: components.subarray(0, kept),
    edges,
  };
}
