// A start for the eigensolver from a coarser graph. On a neighbour graph in few dimensions the wanted
// eigenvectors are smooth and their gaps tiny, which makes them slow to reach from noise.
import { type Adjacency, inRowSlices, orderByCode } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { contract, degreesOf, normalisingFactors, scaleGraph } from "@shoal/graph/internal";
import {
  type EigenSettings,
  type Start,
  assemble,
  blockWidth,
  largestEigenpairs,
  scaleRows,
  sparseOperator,
} from "@shoal/linalg/internal";

/** A link joins two nodes into a group only if it has this share of the weight of the best link. */
const STRONG = 0.25;

/** Groups each free node with its free strong neighbours, or with none free, with its best neighbour. */
async function aggregate(
  graph: Adjacency,
  signal: AbortSignal | undefined,
): Promise<{ codes: Int32Array; sizes: number[] }> {
  const { indptr, indices, values } = graph;
  const codes = new Int32Array(graph.size).fill(-1);
  const sizes: number[] = [];
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      if (codes[node] >= 0) continue;
      let [best, weight] = [node, 0];
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        if (indices[at] !== node && values[at] > weight) [best, weight] = [indices[at], values[at]];
      }
      let size = 1;
      codes[node] = sizes.length;
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        if (codes[indices[at]] >= 0 || values[at] < STRONG * weight) continue;
        codes[indices[at]] = sizes.length;
        size++;
      }
      if (size > 1 || best === node) sizes.push(size);
      else sizes[(codes[node] = codes[best])]++;
    }
  });
  return { codes, sizes };
}

export const NORMALISED_BOUNDS = { least: -1, most: 1 };

/** Guesses at the top eigenvectors of the normalised graph, or nothing if it is small already. */
export async function multilevelStart(
  work: Workspace,
  graph: Adjacency,
  degrees: Float64Array,
  damping: Float64Array | undefined,
  settings: EigenSettings,
): Promise<Start | undefined> {
  const { signal } = work;
  const width = blockWidth(settings.count);
  if (graph.size < Math.max(400, 40 * width)) return undefined;
  const groups = await aggregate(graph, signal);
  const { codes, sizes } = groups;
  if (sizes.length > graph.size / 2 || sizes.length < 2 * width) return undefined;

  const coarse = await contract(graph, codes, sizes.length, orderByCode(groups), signal);
  const coarseDegrees = await degreesOf(coarse, signal);
  const coarseDamping = damping && new Float64Array(coarse.size);
  if (coarseDamping) codes.forEach((group, node) => (coarseDamping[group] = damping[node]));
  const start = await multilevelStart(work, coarse, coarseDegrees, coarseDamping, settings);
  const normalised = await scaleGraph(
    coarse,
    normalisingFactors(coarseDegrees, coarseDamping),
    signal,
  );
  const operator = await sparseOperator(work, normalised, NORMALISED_BOUNDS);
  const { vectors } = await largestEigenpairs(work, operator, { ...settings, start });

  // An eigenvector is D^½ times a function on the nodes, and that function is constant on each group.
  const spread = await assemble(work, graph.size, [
    { source: vectors, count: width, picks: codes },
  ]);
  const factors = await work.tableOf(
    degrees.map((degree, node) => Math.sqrt(degree / coarseDegrees[codes[node]]) || 0),
  );
  const block = await scaleRows(work, spread, factors);
  for (const spent of [operator, vectors, start?.block, spread, factors]) spent?.release();
  return { block, count: width, noise: 1e-4, coarse: true };
}
