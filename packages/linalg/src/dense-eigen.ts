// All eigenpairs of a dense symmetric matrix.
import { ShoalError } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import {
  type Table,
  type Workspace,
  largestMagnitude,
  scratch,
  sum,
  unitScale,
} from "@shoal/engine/internal";
import { scaleValues } from "./vectors.js";

/** By descending value. */
export interface SmallEigenpairs {
  readonly values: number[];
  readonly vectors: Float64Array[];
}

type Solution = Record<"values" | "vectors" | "unsettled", Float64Array>;

/**
 * The multiply-adds of one pass, which cannot be interrupted. They take a few hundredths of a second:
 * short for an abort or another call to wait, and long beside a message to a worker.
 */
const PIECE = 2 ** 26;

function solveAtOnce(work: Workspace, matrix: Float64Array, size: number): Promise<Solution> {
  return work.run("symmetricEigen", 1, 3 * size ** 3, {
    matrix: matrix.subarray(0, size * size),
    size,
    values: sum(size),
    vectors: sum(size * size),
    unsettled: sum(1),
    scratch: scratch(8 * (size * (size + 2) + 3)),
  });
}

async function solveInPieces(
  work: Workspace,
  matrix: Float64Array,
  size: number,
): Promise<Solution> {
  const zeros = (length: number): Promise<Table<Float64Array>> =>
    work.tableOf(new Float64Array(length), length);
  const state = {
    matrix: await work.tableOf(matrix, matrix.length),
    values: await zeros(size),
    vectors: await zeros(size * size),
    done: await zeros(3),
  };
  const args = { ...state, size, budget: PIECE, unsettled: sum(1) };
  let unsettled: Float64Array;
  do ({ unsettled } = await work.run("continueEigen", 1, PIECE, args));
  while (unsettled[0] > 0);
  const [values, vectors] = [await work.read(state.values), await work.read(state.vectors)];
  for (const table of Object.values(state)) table.release();
  return { values, vectors, unsettled };
}

/** All eigenpairs of a symmetric, row-major matrix. The time grows with the cube of its size. */
export async function smallEigen(
  work: Workspace,
  matrix: Float64Array,
  size: number,
): Promise<SmallEigenpairs> {
  // The kernels want entries of at most 1, and two spare rows.
  const scaled = new Float64Array(size * (size + 2));
  let largest = 0;
  await inSlices(size * size, 2, work.signal, (start, end) => {
    const part = matrix.subarray(start, end);
    largest = Math.max(largest, largestMagnitude(part));
    scaled.set(part, start);
  });
  const scale = unitScale(largest);
  await scaleValues(scaled, scale, work.signal);

  const solve = 3 * size ** 3 <= PIECE ? solveAtOnce : solveInPieces;
  const { values, vectors, unsettled } = await solve(work, scaled, size);
  if (unsettled[0] !== 0 || !values.every(Number.isFinite)) {
    throw new ShoalError(
      "INVALID_INPUT",
      "the similarities span too wide a range to find their eigenvectors",
    );
  }
  const order = [...values.keys()].sort((a, b) => values[b] - values[a]);
  return {
    values: order.map((i) => values[i] / scale),
    vectors: order.map((i) => vectors.subarray(i * size, (i + 1) * size)),
  };
}
