// The affinities of any input: a graph, a neighbour graph of points, or the cosines of documents.
import type { Graph, Id, Points } from "@shoal/data";
import {
  type Adjacency,
  MATRIX,
  inSlices,
  invalidInput,
  invalidOption,
  isGraph,
  isResidentGraph,
  loadGraph,
  looksLikeDocuments,
} from "@shoal/data/internal";
import { type Rows, type Workspace, largestMagnitude, unitScale } from "@shoal/engine/internal";
import { ResidentAdjacency, connectedComponents } from "@shoal/graph/internal";
import {
  PLAIN,
  columnNorms,
  factorOfRows,
  factorOperator,
  multiplyByDots,
  squaredNorms,
} from "@shoal/linalg/internal";
import { graphSettings, isFactored, pointGraph, prepareRows } from "@shoal/neighbours/internal";
import { type Multiply, multiplyValues } from "../operator/implicit.js";
import type { Settings } from "../options.js";
import { diffuse } from "./diffusion.js";

export interface Affinities {
  readonly size: number;
  readonly degrees: Float64Array;
  /** The matrix, or its product where it is too dense to store. */
  readonly matrix: ResidentAdjacency | Multiply;
}

export interface Network extends Affinities {
  readonly ids?: readonly Id[];
  readonly components: number;
  /** For points, the first row that equals each row. */
  readonly twins?: Int32Array;
}

async function ofLinks(work: Workspace, rows: Rows, largest: number): Promise<Network> {
  if (!Number.isFinite(largest))
    throw invalidInput("the weights overflow: scale them down to at most 1", largest);
  const factor = unitScale(largest);
  if (factor !== 1) await work.run("rescale", rows, rows.rowLength, { factor });
  const matrix = new ResidentAdjacency(work, rows);
  const { size } = matrix;
  const degrees = await matrix.multiply(new Float64Array(size).fill(1));
  const { sizes } = await connectedComponents(matrix, work.signal);
  return { size, matrix, degrees, components: sizes.length };
}

async function ofMatrix(
  work: Workspace,
  given: Adjacency,
  { diffusion }: Settings,
): Promise<Network> {
  const matrix = diffusion ? await diffuse(given, diffusion, work.signal) : given;
  let largest = 0;
  await inSlices(matrix.values.length, 1, work.signal, (start, end) => {
    largest = Math.max(largest, largestMagnitude(matrix.values.subarray(start, end)));
  });
  return ofLinks(work, await work.loadMatrix(matrix), largest);
}

/** The dot products of all pairs of rows, XXᵀ minus its diagonal, as an operator. */
async function ofProducts(work: Workspace, rows: Rows): Promise<Network> {
  const size = rows.rows;
  const factor = rows.sparse ? undefined : await factorOfRows(work, rows);
  const dense = factor && factorOperator(work, factor, await columnNorms(work, factor.block));
  const norms = await squaredNorms(work, rows);
  const own = await work.tableOf(norms);
  const matrix: Multiply = async (x, y) => {
    await (dense ? dense.apply(x, y, PLAIN) : multiplyByDots(work, rows, x, y));
    await work.run("mixRows", size, x.width, {
      a: x,
      factors: own,
      scale: -1,
      y,
      keep: 1,
      width: x.width,
    });
  };
  const sums = await multiplyValues(work, matrix, new Float64Array(4 * size).fill(1), 4);
  // A document that shares no term has degree 0, apart from rounding error.
  const degrees = norms.map((norm, row) =>
    Math.abs(sums[4 * row]) > 1e-6 * norm ? sums[4 * row] : 0,
  );
  const row = degrees.findIndex((degree) => degree < 0);
  if (row >= 0)
    throw invalidInput(
      `the similarities of row ${row} add up to less than 0: use affinity "gaussian"`,
      degrees[row],
      { row },
    );
  const alone = degrees.filter((degree) => degree === 0).length;
  return { size, matrix, degrees, components: alone + Number(alone < size) };
}

export async function readNetwork(
  work: Workspace,
  input: Graph | Points,
  settings: Settings,
): Promise<Network> {
  if (isResidentGraph(input) && !settings.diffusion) {
    const rows = await work.writable(await work.load(input[MATRIX].rows, "the graph"));
    return { ...(await ofLinks(work, rows, rows.magnitude)), ids: input.ids };
  }
  if (isGraph(input)) {
    const { adjacency, index } = await loadGraph(input, { signal: work.signal, unsorted: true });
    return { ...(await ofMatrix(work, adjacency, settings)), ids: index?.ids };
  }
  const loaded = await work.load(input);
  const isText = looksLikeDocuments(input);
  const usual = isText && !settings.bandwidth ? "cosine" : "gaussian";
  const allPairs = isText && (settings.affinity ?? usual) === "cosine" && !settings.radius;
  const chosen = graphSettings(
    { ...settings, graph: settings.graph ?? (allPairs ? "full" : undefined) },
    usual,
  );
  const [rows, scaled] = await prepareRows(work, loaded, chosen);
  if (isFactored(chosen)) {
    if (settings.diffusion)
      throw invalidOption("graph", '"neighbours" for diffusion, which needs edges', "full");
    return ofProducts(work, rows);
  }
  const { adjacency, twins } = await pointGraph(work, rows, scaled, false);
  return { ...(await ofMatrix(work, adjacency, settings)), twins };
}
