import { type Adjacency, requireState } from "@shoal/data/internal";

/** Refuses a saved adjacency that is not a well-formed matrix of this size. */
export function requireSavedGraph(adjacency: Adjacency, size: number): void {
  const { indptr, indices, values } = adjacency;
  const ordered =
    indptr.length === size + 1 && indptr.every((start, row) => start >= (indptr[row - 1] ?? 0));
  const inRange =
    indices.every((column) => column >= 0 && column < size) && values.every(Number.isFinite);
  const lengths =
    adjacency.size === size && indptr[size] === indices.length && values.length === indices.length;
  requireState(ordered && inRange && lengths, "similarities");
}
