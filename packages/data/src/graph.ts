import { type Adjacency, EdgeBuffer, entryAt, mergeRepeats, sortRows } from "./adjacency.js";
import { readEdgeArrays } from "./edge-arrays.js";
import { badCell, invalidInput, isList, isObject, show } from "./error.js";
import { IdIndex, isId } from "./ids.js";
import { inSlices, pace } from "./pace.js";
import { describePoints } from "./points.js";
import type {
  Dataset,
  Edge,
  EdgeArrays,
  EdgeList,
  Graph,
  GraphDataset,
  GraphologyGraph,
  SimilarityMatrix,
} from "./types.js";

/** A checked graph. `index` is absent for a similarity matrix that came without ids. */
export interface LoadedGraph {
  readonly adjacency: Adjacency;
  readonly index: IdIndex | undefined;
}

export interface GraphRules {
  readonly signal?: AbortSignal;
  /** Whether a similarity matrix may have negative entries. */
  readonly signed?: boolean;
  /** Whether an edge list may have no nodes. */
  readonly mayBeEmpty?: boolean;
  /** Whether a row's entries may stay in the order of the edges, which is quicker. */
  readonly unsorted?: boolean;
}

export const MATRIX: unique symbol = Symbol.for("shoal.graph.matrix");

/** What a GraphDataset holds. */
export interface ResidentGraph extends GraphDataset {
  readonly [MATRIX]: {
    /** Sparse and symmetric, with no negative entry. */
    readonly rows: Dataset;
    fetch(signal: AbortSignal | undefined): Promise<Adjacency>;
  };
}

export function isResidentGraph(input: unknown): input is ResidentGraph {
  return isObject(input) && MATRIX in input;
}

function isGraphology(input: unknown): input is GraphologyGraph {
  return (
    isObject(input) && typeof input.edgeEntries === "function" && typeof input.nodes === "function"
  );
}

/** One of the two arrays is enough, so that the lack of the other is reported as such. Points may carry labels as `targets`. */
function isEdgeArrays(input: unknown): input is EdgeArrays {
  if (!isObject(input) || isList(input) || "edges" in input || "similarity" in input) return false;
  if ("columns" in input || "points" in input) return false;
  return "sources" in input || "targets" in input;
}

export function isGraph(input: unknown): input is Graph {
  return (
    isGraphology(input) ||
    isResidentGraph(input) ||
    isEdgeArrays(input) ||
    (isObject(input) && ("edges" in input || "similarity" in input))
  );
}

function requireIterable(value: unknown, name: string): void {
  if (isObject(value) && Symbol.iterator in value) return;
  throw invalidInput(`${name} must be an array or another iterable, got ${show(value)}`, value);
}

function weightOf(edge: Edge, row: number): number {
  if (!isList(edge) || edge.length < 2 || edge.length > 3) {
    const message = `edge ${row} is ${show(edge)}, not [source, target] or [source, target, weight]`;
    throw invalidInput(message, edge, { row });
  }
  const weight = edge.length < 3 || edge[2] === undefined ? 1 : edge[2];
  if (Number.isFinite(weight) && weight >= 0) return weight;
  const message = `edge ${row} (${show(edge[0])} to ${show(edge[1])}) has weight ${show(weight)}, but weights must be finite and not negative`;
  throw invalidInput(message, weight, { row });
}

function addNode(index: IdIndex, id: unknown, place: string, row: number): number {
  if (isId(id)) return index.add(id);
  const message = `${place} ${row} has the id ${show(id)}, not a string or a finite number`;
  throw invalidInput(message, id, { row });
}

function addEdge(buffer: EdgeBuffer, index: IdIndex, edge: Edge, row: number): void {
  const weight = weightOf(edge, row);
  buffer.add(addNode(index, edge[0], "edge", row), addNode(index, edge[1], "edge", row), weight);
}

function addEdges(
  buffer: EdgeBuffer,
  index: IdIndex,
  edges: readonly Edge[],
  start: number,
  end: number,
): void {
  for (let row = start; row < end; row++) addEdge(buffer, index, edges[row], row);
}

/** The edges that are taken from an iterator between two pauses. */
const SOME = 4096;

/** Says whether there may be more. A loop that awaits would be several times as slow. */
function addSome(
  buffer: EdgeBuffer,
  index: IdIndex,
  edges: Iterator<Edge>,
  first: number,
): boolean {
  for (let row = first; row < first + SOME; row++) {
    const next = edges.next();
    if (next.done) return false;
    addEdge(buffer, index, next.value, row);
  }
  return true;
}

interface Gathered {
  readonly buffer: EdgeBuffer;
  readonly index: IdIndex;
}

async function readEdgeList(
  { edges, nodes = [] }: EdgeList,
  signal: AbortSignal | undefined,
): Promise<Gathered> {
  requireIterable(edges, "edges");
  requireIterable(nodes, "nodes");
  const index = new IdIndex(isList(nodes) ? nodes.length : 0);
  let row = 0;
  for (const id of nodes) {
    if (row % 4096 === 0) await pace(signal);
    addNode(index, id, "node", row++);
  }
  const buffer = new EdgeBuffer(isList(edges) ? edges.length : undefined);
  if (Array.isArray(edges)) {
    await inSlices(edges.length, 16, signal, (start, end) =>
      addEdges(buffer, index, edges as Edge[], start, end),
    );
    return { buffer, index };
  }
  const iterator = edges[Symbol.iterator]();
  try {
    for (let first = 0, more = true; more; first += SOME) {
      await pace(signal);
      more = addSome(buffer, index, iterator, first);
    }
  } finally {
    iterator.return?.();
  }
  return { buffer, index };
}

async function fromEdges(
  { buffer, index }: Gathered,
  { signal, mayBeEmpty, unsorted }: GraphRules,
): Promise<LoadedGraph> {
  if (index.ids.length === 0 && !mayBeEmpty)
    throw invalidInput("the graph has no nodes (0 nodes)", 0);
  const merged = await mergeRepeats(
    await buffer.toSimpleAdjacency(index.ids.length, signal),
    signal,
  );
  return { adjacency: unsorted ? merged : await sortRows(merged, signal), index };
}

function* graphologyEdges(graph: GraphologyGraph): Generator<[string, string, number?]> {
  for (const { source, target, attributes } of graph.edgeEntries()) {
    yield [source, target, (attributes as { weight?: number }).weight];
  }
}

/** Mirrored entries may differ by this share of the largest entry, as after rounding to float32. */
const SYMMETRY_TOLERANCE = 1e-6;

async function fromSimilarity(
  { similarity, ids }: SimilarityMatrix,
  { signal, signed }: GraphRules,
): Promise<LoadedGraph> {
  const source = describePoints(similarity, "similarity");
  const { rows: size, columns, stored, sparse } = source;
  if (size !== columns) {
    throw invalidInput(
      `similarity must be square, but has ${size} rows and ${columns} columns`,
      columns,
    );
  }
  const index = ids === undefined ? undefined : await IdIndex.of(ids, size, signal);
  const values = new (source.single ? Float32Array : Float64Array)(stored);
  const [indptr, indices] = sparse ? [new Int32Array(size + 1), new Int32Array(stored)] : [];
  const eachEntry = (visit: (row: number, column: number, value: number) => void): Promise<void> =>
    inSlices(size, 8 * (1 + stored / size), signal, (start, end) => {
      for (let row = start; row < end; row++) {
        const [first, last] = indptr
          ? [indptr[row], indptr[row + 1]]
          : [row * size, (row + 1) * size];
        for (let at = first; at < last; at++)
          visit(row, indices ? indices[at] : at - first, values[at]);
      }
    });
  await inSlices(size, 1 + stored / size, signal, (start, end) => {
    source.copy({ values, indptr, indices }, start, end);
  });

  // Each entry gives half of itself to its mirror image, so the result is the mean of the two.
  const buffer = new EdgeBuffer();
  let largest = 0;
  await eachEntry((row, column, value) => {
    if (!Number.isFinite(value)) throw badCell(value, row, column, "similarity");
    if (value < 0 && !signed) {
      const message = `similarity: row ${row}, column ${column} is ${value}, but must not be negative`;
      throw invalidInput(message, value, { row, column });
    }
    largest = Math.max(largest, Math.abs(value));
    buffer.add(row, column, row === column ? value : value / 2);
  });
  const adjacency = await buffer.toAdjacency(size, signal);
  await eachEntry((row, column, value) => {
    const mean = entryAt(adjacency, row, column);
    if (2 * Math.abs(value - mean) <= SYMMETRY_TOLERANCE * largest) return;
    const mirrored = Number((2 * mean - value).toPrecision(12));
    const message = `similarity must be symmetric, but row ${row}, column ${column} is ${value} and row ${column}, column ${row} is ${mirrored}`;
    throw invalidInput(message, value, { row, column });
  });
  return { adjacency, index };
}

/** Checks a graph of any shape. The nodes of an edge list are in the order given, then in order of first appearance. */
export async function loadGraph(graph: unknown, rules: GraphRules = {}): Promise<LoadedGraph> {
  if (!isGraph(graph)) {
    const message = `a graph must be { edges }, { sources, targets }, { similarity } or a graphology graph, got ${show(graph)}`;
    throw invalidInput(message, graph);
  }
  if (isResidentGraph(graph)) {
    const adjacency = await sortRows(await graph[MATRIX].fetch(rules.signal), rules.signal);
    return { adjacency, index: await IdIndex.of(graph.ids, adjacency.size, rules.signal) };
  }
  if ("similarity" in graph) return fromSimilarity(graph, rules);
  if (isGraphology(graph)) {
    const list = { nodes: graph.nodes(), edges: graphologyEdges(graph) };
    return fromEdges(await readEdgeList(list, rules.signal), rules);
  }
  if (isEdgeArrays(graph)) return fromEdges(await readEdgeArrays(graph, rules.signal), rules);
  return fromEdges(await readEdgeList(graph as EdgeList, rules.signal), rules);
}
