// The building blocks that are of use by themselves.
import { type Graph, type Id, type Points, Random } from "@shoal/data";
import {
  checkOptions,
  inSlices,
  integer,
  loadGraph,
  optional,
  positive,
  requireRows,
  sequence,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import {
  inSafeRange,
  largestMagnitude,
  runSchema,
  safeScale,
  seedOf,
  withWorkspace,
} from "@shoal/engine/internal";
import { largestEigenpairs } from "./algebra/eigensolver.js";
import { sparseOperator } from "./algebra/operators.js";
import { findNeighbours } from "./graphs/neighbours.js";
import { cutSchema } from "./options.js";
import { scaleWeights } from "./similarity.js";

export interface NeighbourOptions extends RunOptions {
  readonly neighbours: number;
}

/** Row-major, with `neighbours` entries for each point, by ascending distance. */
export interface NeighbourLists {
  readonly indices: Int32Array;
  readonly distances: Float64Array;
}

const neighbourSchema = { neighbours: integer(1), ...runSchema };

/** Each point's exact nearest other points, by Euclidean distance. */
export async function nearestNeighbours(
  points: Points,
  options: NeighbourOptions,
): Promise<NeighbourLists> {
  const settings = checkOptions(neighbourSchema, options);
  return withWorkspace(settings, points, async (work) => {
    const { rows, scale } = await inSafeRange(work, await work.load(points));
    requireRows(rows.rows - 1, settings.neighbours, "neighbours");
    const all = sequence(rows.rows);
    const found = await findNeighbours(work, rows, all, settings.neighbours);
    const { order, count } = found;
    const lists = {
      indices: new Int32Array(order.length * count),
      distances: new Float64Array(order.length * count),
    };
    await inSlices(order.length, 8 * count, work.signal, (start, end) => {
      for (let at = start * count; at < end * count; at++) {
        const place = order[Math.floor(at / count)] * count + (at % count);
        lists.indices[place] = order[found.indices[at]];
        lists.distances[place] = Math.sqrt(found.distances[at]) / scale;
      }
    });
    return lists;
  });
}

export interface EigenOptions extends RunOptions {
  /** How many eigenpairs. */
  readonly k: number;
  /** The largest residual, as a share of the matrix's norm. Default 1e-9. */
  readonly tolerance?: number;
  /** The most products of the matrix with a block of vectors. Default 3000. */
  readonly maxIterations?: number;
}

export interface EigenResult {
  readonly eigenvalues: number[];
  readonly eigenvectors: Float64Array[];
  readonly residuals: number[];
  readonly iterations: number;
  readonly converged: boolean;
  readonly ids?: readonly Id[];
}

const eigenSchema = {
  k: integer(1),
  tolerance: optional(positive, 1e-9),
  maxIterations: cutSchema.maxIterations,
  ...runSchema,
};

/** The k algebraically largest eigenpairs of a graph's matrix, or of any symmetric `similarity`. */
export async function eigenpairs(graph: Graph, options: EigenOptions): Promise<EigenResult> {
  const settings = checkOptions(eigenSchema, options);
  return withWorkspace(settings, graph, async (work) => {
    const { adjacency, index } = await loadGraph(graph, { signal: work.signal, signed: true });
    requireRows(adjacency.size, settings.k);
    const scale = safeScale(largestMagnitude(adjacency.values));
    await scaleWeights(adjacency, scale, work.signal);
    const solving = { ...settings, count: settings.k, random: new Random(seedOf(settings)) };
    const { values, vectors, residuals, ...progress } = await largestEigenpairs(
      work,
      await sparseOperator(work, adjacency),
      solving,
    );
    const entries = await work.read(vectors);
    return {
      eigenvalues: values.map((value) => value / scale),
      eigenvectors: values.map((_, j) =>
        new Float64Array(adjacency.size).map((_, row) => entries[row * vectors.width + j]),
      ),
      residuals: residuals.map((residual) => residual / scale),
      ...progress,
      ...(index && { ids: index.ids }),
    };
  });
}
