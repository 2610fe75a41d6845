export type Id = string | number;

/** Row-major values in one array. */
export interface DensePoints {
  readonly data: Float64Array | Float32Array;
  readonly rows: number;
  readonly columns: number;
}

/** Compressed sparse rows: row r is `indices` and `values` from `indptr[r]` up to `indptr[r + 1]`. */
export interface SparsePoints {
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array | Float32Array;
  readonly columns: number;
}

/** The part of ml-matrix's `Matrix` that Shoal reads. */
export interface MatrixLike {
  readonly rows: number;
  readonly columns: number;
  get(row: number, column: number): number;
}

/** Rows that are already resident in an engine. `engine.dataset(points)` makes one. */
export interface Dataset {
  readonly rows: number;
  readonly columns: number;
  /** Frees the engine's copy, once the calls that use it have ended. */
  release(): void;
}

export type Points =
  readonly ArrayLike<number>[] | DensePoints | SparsePoints | MatrixLike | Dataset;

/** The objects at one time. With `ids`, an object can be followed from step to step. */
export interface PointSnapshot {
  readonly points: Points;
  readonly ids?: readonly Id[];
}

export interface Clustering {
  /** How many clusters there are, which is fewer than asked for if no more exist. */
  readonly k: number;
  /** Each object's cluster, in input order. */
  readonly labels: Int32Array;
}

export type NumberArray = Float64Array | Float32Array | Int32Array | Uint8Array;

/** An undirected edge with a weight of at least 0, by default 1. */
export type Edge = readonly [Id, Id, number?];

/** Repeated edges add up. `nodes` fixes the order of the nodes, and can add isolated ones. */
export interface EdgeList {
  readonly edges: Iterable<Edge>;
  readonly nodes?: Iterable<Id>;
}

/**
 * Edge e joins the nodes `sources[e]` and `targets[e]`, which are numbered from 0. Label i of a result is that
 * of node i, and a number that no edge has is an isolated node. Repeated edges add up.
 */
export interface EdgeArrays {
  readonly sources: ArrayLike<number>;
  readonly targets: ArrayLike<number>;
  /** Default: all 1. */
  readonly weights?: ArrayLike<number>;
  /** The number of nodes, or the id of each. Default: the largest number plus 1. */
  readonly nodes?: number | ArrayLike<Id>;
}

/** A square, symmetric matrix of similarities. */
export interface SimilarityMatrix {
  readonly similarity: Points;
  readonly ids?: readonly Id[];
}

/** The part of a graphology graph that Shoal reads. An edge's weight is its `weight` attribute. */
export interface GraphologyGraph {
  nodes(): string[];
  edgeEntries(): Iterable<{ source: string; target: string; attributes: object }>;
}

/** A graph that is already resident in an engine. A Spark engine's `readEdges` makes one. */
export interface GraphDataset {
  readonly ids: readonly Id[];
  /** Frees the engine's copy, once the calls that use it have ended. */
  release(): void;
}

export type Graph = EdgeList | EdgeArrays | SimilarityMatrix | GraphologyGraph | GraphDataset;

export type Snapshot = PointSnapshot | Graph;
