import { ShoalError } from "@shoal/data";
import { type Workspace, largestMagnitude, scratch, sum, unitScale } from "@shoal/engine/internal";

/** By descending value. */
export interface SmallEigenpairs {
  readonly values: number[];
  readonly vectors: Float64Array[];
}

/** All eigenpairs of a symmetric matrix that is small enough to send to a kernel. */
export async function smallEigen(
  work: Workspace,
  matrix: Float64Array,
  size: number,
): Promise<SmallEigenpairs> {
  const scale = unitScale(largestMagnitude(matrix));
  const { values, vectors, unsettled } = await work.run("symmetricEigen", 1, 3 * size ** 3, {
    matrix: matrix.map((entry) => entry * scale),
    size,
    values: sum(size),
    vectors: sum(size * size),
    unsettled: sum(1),
    scratch: scratch(8 * size * (size + 2)),
  });
  if (unsettled[0] > 0 || !values.every(Number.isFinite)) {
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
