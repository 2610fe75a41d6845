// A graph that lies in one memory, where the method can visit its nodes in any order.
import type { Adjacency } from "@shoal/data/internal";
import type { Rows, Table, Workspace } from "@shoal/engine/internal";

/** A symmetric sparse matrix as tables. */
export interface Links {
  readonly size: number;
  /** The number of entries. */
  readonly stored: number;
  readonly indptr: Table<Int32Array>;
  readonly indices: Table<Int32Array>;
  readonly values: Table<Float64Array>;
}

export interface Network extends Links {
  /** The workspace that holds it. On Spark this is the driver's. */
  readonly work: Workspace;
  /** The sums of the rows, and of the whole matrix. A diagonal entry counts once. */
  readonly degrees: Float64Array;
  readonly weight: number;
  /** Frees the memory before the call ends. */
  release(): void;
}

/** The network of resident rows: a symmetric float64 matrix with no negative entry. A local engine copies nothing. */
export async function networkOfRows(from: Workspace, matrix: Rows): Promise<Network> {
  const { work, rows, ...tables } = await from.gather(matrix);
  const { indptr, indices, values } = tables as Pick<Links, "indptr" | "indices" | "values">;
  const size = rows.rows;
  const out = work.table(Float64Array, size);
  await work.run("sumLinks", rows, rows.rowLength, { x: new Float64Array(size).fill(1), out });
  const degrees = await work.read(out);
  out.release();
  let weight = 0;
  for (let node = 0; node < size; node++) weight += degrees[node];
  const release = (): void => new Set([matrix, rows]).forEach((held) => held.release());
  return { work, size, stored: values.rows, indptr, indices, values, degrees, weight, release };
}

/** Copies a graph in, for any number of runs. No weight may be negative. Rows need not be sorted. */
export async function loadNetwork(work: Workspace, graph: Adjacency): Promise<Network> {
  return networkOfRows(work, await work.loadMatrix(graph));
}
