import { type Graph, type Id, Random } from "@shoal/data";
import {
  checkOptions,
  inSlices,
  integer,
  loadGraph,
  optional,
  positive,
  requireRows,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import {
  largestMagnitude,
  runSchema,
  safeScale,
  seedOf,
  withWorkspace,
} from "@shoal/engine/internal";
import { MAX_PRODUCTS, largestEigenpairs } from "./eigensolver.js";
import { sparseOperator } from "./operators.js";
import { scaleValues } from "./vectors.js";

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
  maxIterations: optional(integer(1), MAX_PRODUCTS),
  ...runSchema,
};

/** The k algebraically largest eigenpairs of a graph's matrix, or of any symmetric `similarity`. */
export async function eigenpairs(graph: Graph, options: EigenOptions): Promise<EigenResult> {
  const settings = checkOptions(eigenSchema, options);
  return withWorkspace(settings, graph, async (work) => {
    const { adjacency, index } = await loadGraph(graph, { signal: work.signal, signed: true });
    requireRows(adjacency.size, settings.k);
    const scale = safeScale(largestMagnitude(adjacency.values));
    await scaleValues(adjacency.values, scale, work.signal);
    const solving = { ...settings, count: settings.k, random: new Random(seedOf(settings)) };
    const { values, vectors, residuals, ...progress } = await largestEigenpairs(
      work,
      await sparseOperator(work, adjacency),
      solving,
    );
    const entries = await work.read(vectors);
    const eigenvectors = values.map(() => new Float64Array(adjacency.size));
    await inSlices(adjacency.size, 2 * values.length, work.signal, (start, end) => {
      eigenvectors.forEach((vector, j) => {
        for (let row = start; row < end; row++) vector[row] = entries[row * vectors.width + j];
      });
    });
    return {
      eigenvalues: values.map((value) => value / scale),
      eigenvectors,
      residuals: residuals.map((residual) => residual / scale),
      ...progress,
      ...(index && { ids: index.ids }),
    };
  });
}
