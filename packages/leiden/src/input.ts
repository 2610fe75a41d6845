// The matrix to divide: that of a graph, or of the neighbour graph of points.
import type { Graph, Points } from "@shoal/data";
import {
  type Adjacency,
  type IdIndex,
  compact,
  inRowSlices,
  invalidInput,
  invalidOption,
  isGraph,
  loadGraph,
  looksLikeDocuments,
  orderByCode,
} from "@shoal/data/internal";
import { type Workspace, unitScale } from "@shoal/engine/internal";
import { contract } from "@shoal/graph/internal";
import type { SearchReport } from "@shoal/neighbours";
import {
  type Clustered,
  graphSettings,
  isFactored,
  metricOf,
  pointGraph,
  prepareRows,
} from "@shoal/neighbours/internal";
import type { Settings } from "./options.js";

export interface Subject extends SearchReport {
  readonly adjacency: Adjacency;
  /** The power of two by which the weights were multiplied. */
  readonly scale: number;
  readonly index?: IdIndex;
  /** For points: each row's node, which equal rows share, and each node's number of rows. */
  readonly nodeOf?: Int32Array;
  readonly counts?: Float64Array;
  readonly clustered?: Clustered;
}

const FOR_POINTS = ["affinity", "metric", "graph", "radius", "bandwidth"] as const;

/** Returns the largest weight in these rows. */
function doubleLoops(
  indptr: Int32Array,
  indices: Int32Array,
  values: Float64Array,
  start: number,
  end: number,
): number {
  let largest = 0;
  for (let node = start; node < end; node++) {
    for (let at = indptr[node], last = indptr[node + 1]; at < last; at++) {
      if (indices[at] === node) values[at] *= 2;
      if (values[at] > largest) largest = values[at];
    }
  }
  return largest;
}

/**
 * Doubles the loops, since a loop adds twice its weight to its node's degree, and brings the weights near 1
 * if their sums could overflow or underflow. Both are in place. Returns the factor.
 */
async function prepareWeights(graph: Adjacency, signal: AbortSignal | undefined): Promise<number> {
  const { indptr, indices, values } = graph;
  let largest = 0;
  await inRowSlices(graph, signal, (start, end) => {
    largest = Math.max(largest, doubleLoops(indptr, indices, values, start, end));
  });
  if (largest === Infinity)
    throw invalidInput("the weights overflow: scale them down to at most 1", largest);
  if (largest > 1e-100 && largest < 1e100) return 1;
  const scale = unitScale(largest);
  await inRowSlices(graph, signal, (start, end) => {
    for (let at = indptr[start]; at < indptr[end]; at++) values[at] *= scale;
  });
  return scale;
}

async function ofPoints(work: Workspace, points: Points, settings: Settings): Promise<Subject> {
  const loaded = await work.load(points);
  const usual = looksLikeDocuments(points) && !settings.bandwidth ? "cosine" : "gaussian";
  const chosen = graphSettings(settings, usual);
  if (isFactored(chosen))
    throw invalidOption("graph", `"neighbours" for the affinity "${chosen.affinity}"`, "full");
  const [rows, scaled] = await prepareRows(work, loaded, chosen);
  const { adjacency, twins, search } = await pointGraph(work, rows, scaled, false);
  const { labels: nodeOf, k: size } = compact(twins.slice(), twins.length);
  const counts = new Float64Array(size);
  for (let row = 0; row < nodeOf.length; row++) counts[nodeOf[row]]++;
  const order = orderByCode({ codes: nodeOf, sizes: Array.from(counts) });
  return {
    adjacency: await contract(adjacency, nodeOf, size, order, work.signal),
    scale: 1,
    nodeOf,
    counts,
    search,
    clustered: { rows: loaded, metric: metricOf(chosen) },
  };
}

export async function readSubject(
  work: Workspace,
  input: Graph | Points,
  settings: Settings,
): Promise<Subject> {
  if (!isGraph(input)) return ofPoints(work, input, settings);
  const stray = FOR_POINTS.find((name) => settings[name] !== undefined);
  if (stray) throw invalidOption(stray, "left out when the input is a graph", settings[stray]);
  const { adjacency, index } = await loadGraph(input, { signal: work.signal, unsorted: true });
  return { adjacency, index, scale: await prepareWeights(adjacency, work.signal) };
}
