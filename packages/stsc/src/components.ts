// Divides a graph into the pieces that are solved one by one.
import type { Random } from "@shoal/data";
import { type Adjacency, inRowSlices, orderByCode } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import {
  connectedComponents,
  contract,
  degreesOf,
  normalisingFactors,
  scaleGraph,
} from "@shoal/graph/internal";
import { sparseOperator } from "@shoal/linalg/internal";
import { NORMALISED_BOUNDS, multilevelStart } from "@shoal/spectral/internal";
import { Piece, type Problem, SOLVER } from "./piece.js";

/** A link under this share of the degrees at both its ends changes no cost that matters. */
const NEGLIGIBLE = 1e-9;

/** It uses the graph's arrays again. */
export async function withoutNegligibleLinks(
  graph: Adjacency,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { size, indptr, indices, values } = graph;
  const degrees = await degreesOf(graph, signal);
  const starts = new Int32Array(size + 1);
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start, stored = starts[start]; node < end; node++) {
      const degree = degrees[node];
      for (let at = indptr[node], last = indptr[node + 1]; at < last; at++) {
        indices[stored] = indices[at];
        values[stored] = values[at];
        if (values[at] > NEGLIGIBLE * degree || values[at] > NEGLIGIBLE * degrees[indices[at]])
          stored++;
      }
      starts[node + 1] = stored;
    }
  });
  return {
    size,
    indptr: starts,
    indices: indices.subarray(0, starts[size]),
    values: values.subarray(0, starts[size]),
  };
}

/** The graph without the links between different labels. It uses the graph's arrays again. */
export async function withoutLinksAcross(
  graph: Adjacency,
  labels: Int32Array,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { indptr, indices, values } = graph;
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++)
      for (let at = indptr[node]; at < indptr[node + 1]; at++)
        if (labels[indices[at]] !== labels[node]) values[at] = 0;
  });
  return withoutNegligibleLinks(graph, signal);
}

/** Below this size a piece's eigenvectors are as quickly found from noise. */
const COARSEN_FROM = 5000;

export async function piecesOfGraph(
  work: Workspace,
  graph: Adjacency,
  random: Random,
  allWeights?: Float64Array,
): Promise<Piece[]> {
  const { signal } = work;
  const { of: codes, sizes } = await connectedComponents(graph, signal);
  const order = orderByCode({ codes, sizes });
  const places = new Int32Array(graph.size);
  let first = 0;
  return sizes.map((size) => {
    const nodes = order.subarray(first, (first += size));
    nodes.forEach((node, place) => (places[node] = place));
    const weights = allWeights && Float64Array.from(nodes, (node) => allWeights[node]);
    const subgraph = (): Promise<Adjacency> => contract(graph, places, size, nodes, signal);
    const pose = async (): Promise<Problem> => {
      const own = await subgraph();
      const degrees = await degreesOf(own, signal);
      return {
        operator: await sparseOperator(
          work,
          await scaleGraph(own, normalisingFactors(degrees), signal),
          NORMALISED_BOUNDS,
        ),
        start: async (count) =>
          size < COARSEN_FROM
            ? undefined
            : multilevelStart(work, own, degrees, undefined, { ...SOLVER, count, random }),
      };
    };
    const divide = async (labels: Int32Array): Promise<Piece[]> =>
      piecesOfGraph(
        work,
        await withoutLinksAcross(await subgraph(), labels, signal),
        random,
        weights,
      );
    return new Piece(work, nodes, { pose, divide, weights }, random);
  });
}
