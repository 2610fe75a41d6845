// The locally scaled affinity exp(−d²/σᵢσⱼ), normalised, and divided into its connected pieces.
import type { Random } from "@shoal/data";
import { type Adjacency, inRowSlices, orderByCode } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import {
  connectedComponents,
  contract,
  degreesOf,
  normalisingFactors,
  scaleGraph,
} from "@shoal/graph/internal";
import { sparseOperator } from "@shoal/linalg/internal";
import {
  type Anchors,
  NORMALISED_BOUNDS,
  multilevelStart,
  pointSimilarity,
  relax,
} from "@shoal/spectral/internal";
import type { ScalingSettings } from "./options.js";
import { Piece, type Problem, SOLVER } from "./piece.js";

export interface Pieces {
  readonly pieces: Piece[];
  /** Each row's node. Equal rows share one. */
  readonly nodes: Int32Array;
  readonly distinct: number;
  /** The rows in a range that is safe to square. */
  readonly rows: Rows;
}

/** A link under this share of the degrees at both its ends changes no cost that matters. */
const NEGLIGIBLE = 1e-9;

/** It uses the graph's arrays again. */
async function withoutNegligibleLinks(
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

/** One node for each distinct point. The links among its copies become a loop. */
async function mergeCopies(
  graph: Adjacency,
  { firsts, twins, nodes = twins }: Anchors,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  if (firsts.length === twins.length) return graph;
  const codes = new Int32Array(graph.size);
  const sizes = new Array<number>(firsts.length).fill(0);
  twins.forEach((twin, row) => sizes[(codes[nodes[row]] = nodes[twin])]++);
  return contract(graph, codes, firsts.length, orderByCode({ codes, sizes }), signal);
}

/** Below this size a piece's eigenvectors are as quickly found from noise. */
const COARSEN_FROM = 5000;

async function piecesOfGraph(work: Workspace, graph: Adjacency, random: Random): Promise<Piece[]> {
  const { signal } = work;
  const { of: codes, sizes } = await connectedComponents(graph, signal);
  const order = orderByCode({ codes, sizes });
  const places = new Int32Array(graph.size);
  let first = 0;
  return sizes.map((size) => {
    const nodes = order.subarray(first, (first += size));
    nodes.forEach((node, place) => (places[node] = place));
    const pose = async (): Promise<Problem> => {
      const own = await contract(graph, places, size, nodes, signal);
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
    return new Piece(work, nodes, pose, random);
  });
}

export async function piecesOf(
  work: Workspace,
  loaded: Rows,
  settings: ScalingSettings & { graph: "neighbours" | "full" },
  random: Random,
): Promise<Pieces> {
  const similarity = await pointSimilarity(work, loaded, { ...settings, affinity: "gaussian" });
  const anchors = similarity.anchors as Anchors;
  const { firsts, twins, rows } = anchors;
  const nodes = twins.map((twin) => anchors.nodes?.[twin] ?? twin);
  const common = { nodes, distinct: firsts.length, rows };
  const whole = async (): Promise<Problem> => ({
    ...(await relax(work, similarity, "normalised", 1)),
    exacting: true,
  });

  // A few piles of equal points give no scale to tell near from far: each is a cluster.
  const copies = new Int32Array(rows.rows);
  for (const twin of twins) copies[twin]++;
  if (firsts.length <= settings.scaleNeighbour && firsts.every((row) => copies[row] > 1)) {
    return {
      ...common,
      pieces: Array.from(
        firsts,
        (row) => new Piece(work, Int32Array.of(nodes[row]), whole, random),
      ),
    };
  }
  if (similarity.kind !== "sparse")
    return {
      ...common,
      pieces: [
        new Piece(
          work,
          nodes.map((_, row) => row),
          whole,
          random,
        ),
      ],
    };
  const graph = await withoutNegligibleLinks(
    await mergeCopies(similarity.adjacency, anchors, work.signal),
    work.signal,
  );
  return { ...common, pieces: await piecesOfGraph(work, graph, random) };
}
