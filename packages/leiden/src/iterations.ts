// Iterations as calls of their kernel, and the memory that they work in.
import {
  LEIDEN_ITERATION_WORDS,
  LEIDEN_REPORT,
  LEIDEN_COMMUNITY_WIDTH,
  LEIDEN_NODE_WIDTH,
  LEIDEN_PIECE_WIDTH,
} from "@shoal/core-wasm";
import type { NumberArray } from "@shoal/data";
import type { Adjacency } from "@shoal/data/internal";
import { type ArrayType, type Table, sum } from "@shoal/engine/internal";
import type { Network } from "./network.js";

/**
 * A slice is the links that the kernel reads before it returns, and their cost. Each link may miss the cache,
 * which takes as long as over a hundred multiply-adds. A small graph stays on the calling thread, in slices
 * of about a millisecond. A large one goes to a worker, in slices long enough to repay the message.
 */
const SMALL_SLICE = { budget: 2 ** 16, cost: 2 ** 16 };
const LARGE_SLICE = { budget: 2 ** 18, cost: 160 * 2 ** 18 };
const LARGE = 2 ** 19;

export interface Model {
  readonly masses: Float64Array;
  /** The expected weight between two nodes, over the product of their masses. */
  readonly baseline: number;
  /** θ, in the unit of the weights. */
  readonly randomness: number;
}

export interface Iterations {
  /** Runs one iteration from the present labels. Returns the sum within each community, and its mass. */
  iterate(seed: number): Promise<{ inside: Float64Array; totals: Float64Array }>;
  labels(): Promise<Int32Array>;
  /** The graph whose nodes are the last iteration's communities. */
  between(): Promise<Adjacency>;
  release(): void;
}

export async function openIterations(
  { work, size, stored, indptr, indices, values }: Network,
  { masses, baseline, randomness }: Model,
  init: Int32Array,
): Promise<Iterations> {
  const { budget, cost } = size + stored < LARGE ? SMALL_SLICE : LARGE_SLICE;
  const table = <T extends NumberArray>(type: ArrayType<T>, length: number): Table<T> =>
    work.table(type, length);
  const tables = {
    masses: await work.tableOf(masses),
    labels: await work.tableOf(init),
    progress: await work.tableOf(new Int32Array(LEIDEN_ITERATION_WORDS)),
    places: table<Int32Array>(Int32Array, size),
    coarseIndptr: table(Int32Array, 2 * (size + 1)),
    coarseIndices: table(Int32Array, 2 * stored),
    coarseValues: table(Float64Array, 2 * stored),
    coarseMasses: table(Float64Array, 2 * size),
    coarseLabels: table(Int32Array, 2 * size),
    loops: table(Float64Array, size),
    nodes: table(Float64Array, LEIDEN_NODE_WIDTH * size),
    communities: table(Float64Array, LEIDEN_COMMUNITY_WIDTH * size),
    pieces: table(Float64Array, LEIDEN_PIECE_WIDTH * size),
    order: table(Int32Array, size),
    pieceOf: table(Int32Array, size),
    lists: table(Int32Array, 4 * size),
    ahead: table(Float64Array, size),
  };
  const fixed = { size, indptr, indices, values, baseline, randomness, budget };
  const args = { ...tables, ...fixed, seed: 0, report: sum(LEIDEN_REPORT.length) };
  let [k, half] = [0, 0];
  /** The start of the last graph's half of a table. */
  const readHalf = <T extends NumberArray>(both: Table<T>, length: number): Promise<T> =>
    work.read(both, (half * both.rows) / 2, (half * both.rows) / 2 + length);

  return {
    async iterate(seed) {
      args.seed = seed;
      let report: Float64Array;
      // The pass is one chunk, so the kernel sees all of every table.
      do ({ report } = await work.run("leidenIterate", 1, cost, args));
      while (!report[LEIDEN_REPORT.done]);
      [k, half] = [report[LEIDEN_REPORT.count], report[LEIDEN_REPORT.half]];
      [args.labels, args.places] = [args.places, args.labels];
      return {
        inside: await work.read(tables.loops, 0, k),
        totals: await readHalf(tables.coarseMasses, k),
      };
    },
    labels: () => work.read(args.labels),
    async between() {
      const starts = await readHalf(tables.coarseIndptr, k + 1);
      return {
        size: k,
        indptr: starts,
        indices: await readHalf(tables.coarseIndices, starts[k]),
        values: await readHalf(tables.coarseValues, starts[k]),
      };
    },
    release: () => Object.values(tables).forEach((held) => held.release()),
  };
}
