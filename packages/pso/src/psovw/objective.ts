import { LEAST_WEIGHT } from "@shoal/core-wasm";
import type { Table } from "@shoal/engine/internal";
import type { SearchOptions, SearchReport } from "@shoal/neighbours";

/** k clusters, each with a centroid and a weight for each column, both k × columns. */
export interface Subspaces {
  readonly centroids: Float64Array;
  /** From 0 to 1. */
  readonly weights: Float64Array;
}

/** Where the swarm's weights lie in their table, which has a row for each column of the data. */
export interface Layout {
  readonly particles: number;
  readonly k: number;
  readonly columns: number;
  /** Slot p·k + c is cluster c of particle p. This is their number, rounded up to a multiple of 8. */
  readonly width: number;
}

export function layoutOf(particles: number, k: number, columns: number): Layout {
  return { particles, k, columns, width: 8 * Math.ceil((particles * k) / 8) };
}

/** One particle's weights, k × columns, from the values of a table. */
export function weightsOf(
  values: Float32Array,
  particle: number,
  { k, columns, width }: Layout,
): Float64Array {
  const weights = new Float64Array(k * columns);
  for (let c = 0; c < k; c++)
    for (let j = 0; j < columns; j++)
      weights[c * columns + j] = values[j * width + particle * k + c];
  return weights;
}

/** The reverse of `weightsOf`. It keeps the weights within their range. */
export function setWeights(
  values: Float32Array,
  particle: number,
  { k, columns, width }: Layout,
  weights: Float64Array,
): void {
  for (let j = 0; j < columns; j++)
    for (let c = 0; c < k; c++)
      values[j * width + particle * k + c] = Math.min(
        1,
        Math.max(LEAST_WEIGHT, weights[c * columns + j]),
      );
}

export interface ObjectiveSettings extends SearchOptions {
  readonly particles: number;
  readonly k: number;
  readonly beta: number;
}

/** One way of measuring rows against weighted clusters. It keeps each particle's centroids. */
export interface Objective extends SearchReport {
  /** Writes a particle's first weights, k × columns. */
  start(particle: number, weights: Float64Array): void;
  readonly layout: Layout;
  /** Evaluations to make before any counts. */
  readonly warmUp: number;
  /** Assigns the rows for every particle, moves its centroids, and gives its cost. Lower is better. */
  evaluate(weights: Table<Float32Array>): Promise<Float64Array>;
  /** Notes a particle's clusters as they are now. */
  remember(particle: number): Promise<void>;
  /** The centroids of the clusters that were noted last. */
  rememberedCentroids(): Promise<Float64Array>;
}

/** The labels under some subspaces, and the fitness that users see. */
export interface Assignment {
  readonly labels: Table<Int32Array>;
  /** Each cluster's number of rows. */
  readonly sizes: Float64Array;
  readonly fitness: number;
}
