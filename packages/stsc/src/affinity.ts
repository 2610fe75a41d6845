// The locally scaled affinity exp(−d²/σᵢσⱼ), normalised, and divided into its connected pieces.
import type { Random } from "@shoal/data";
import { type Adjacency, orderByCode, sequence } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import { contract } from "@shoal/graph/internal";
import type { SearchOptions, SearchReport } from "@shoal/neighbours";
import { type Anchors, pointSimilarity, relax } from "@shoal/spectral/internal";
import { piecesOfGraph, withoutLinksAcross, withoutNegligibleLinks } from "./components.js";
import { discreteGraph } from "./discrete.js";
import type { ScalingSettings } from "./options.js";
import { Piece, type Problem } from "./piece.js";
import { separateSmallGroups } from "./small-groups.js";
import { TOLERANCES, mostSoundUnbounded } from "./soundness.js";

export interface Pieces extends SearchReport {
  readonly pieces: Piece[];
  /** Each row's node. Equal rows share one. */
  readonly nodes: Int32Array;
  readonly distinct: number;
  /** The rows in a range that is safe to square. */
  readonly rows: Rows;
}

/** One node for each distinct point. The links among its copies become a loop. */
async function mergeCopies(
  graph: Adjacency,
  { firsts, twins, nodes = twins }: Anchors,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  if (firsts.length === twins.length) return graph;
  const codes = new Int32Array(graph.size);
  const sizes = new Array<number>(firsts.length).fill(0);
  twins.forEach((twin, row) => sizes[(codes[nodes[row]] = nodes[twin])]++);
  return contract(graph, codes, firsts.length, orderByCode({ codes, sizes }), signal);
}

export async function piecesOf(
  work: Workspace,
  loaded: Rows,
  settings: ScalingSettings & SearchOptions & { seed?: number; graph: "neighbours" | "full" },
  random: Random,
): Promise<Pieces> {
  const { signal } = work;
  const { graph: kind, neighbours, scaleNeighbour, search, seed } = settings;
  const similarity = await pointSimilarity(work, loaded, {
    graph: kind,
    neighbours,
    scaleNeighbour,
    search,
    seed,
    affinity: "gaussian",
  });
  const anchors = similarity.anchors as Anchors;
  const { firsts, twins, rows } = anchors;
  const nodes = twins.map((twin) => anchors.nodes?.[twin] ?? twin);
  const common = { nodes, distinct: firsts.length, rows, search: anchors.search };
  const pose = async (): Promise<Problem> => ({
    ...(await relax(work, similarity, "normalised", 1)),
    exacting: true,
  });
  const copies = new Int32Array(rows.rows);
  for (const twin of twins) copies[twin]++;

  // A few piles of equal points give no scale to tell near from far. Each is a cluster, unless they
  // are the steps of a scale, as four or more even steps in one column are,
  // or form clusters on a grid.
  const areFewPiles = firsts.length <= scaleNeighbour && firsts.every((row) => copies[row] > 1);
  const discrete = await discreteGraph(work, anchors, copies, settings);
  if (discrete) {
    const graph = await withoutNegligibleLinks(discrete.graph, signal);
    const pieces = await piecesOfGraph(work, graph, random, discrete.weights);
    const isScale = rows.columns === 1 && firsts.length > 3;
    if (
      !areFewPiles ||
      isScale ||
      pieces.length > 1 ||
      (await mostSoundUnbounded(pieces[0], TOLERANCES.each)) > 1
    )
      return { ...common, nodes: discrete.nodes, pieces };
  }
  if (areFewPiles) {
    const pieces = Array.from(
      firsts,
      (row) => new Piece(work, Int32Array.of(nodes[row]), { pose }, random),
    );
    return { ...common, pieces };
  }

  if (similarity.kind !== "sparse") {
    // Only the sparse graph can be cut. Small groups are found among so few points that it links most pairs.
    if (await separateSmallGroups(work, rows, [firsts], scaleNeighbour))
      return piecesOf(work, loaded, { ...settings, graph: "neighbours" }, random);
    return { ...common, pieces: [new Piece(work, sequence(rows.rows), { pose }, random)] };
  }
  const graph = await withoutNegligibleLinks(
    await mergeCopies(similarity.adjacency, anchors, signal),
    signal,
  );
  const pieces = await piecesOfGraph(work, graph, random);
  const rowOfNode = new Int32Array(graph.size);
  for (const row of firsts) rowOfNode[nodes[row]] = row;
  const members = pieces.map((piece) => piece.nodes.map((node) => rowOfNode[node]));
  const groups = await separateSmallGroups(work, rows, members, scaleNeighbour);
  if (!groups) return { ...common, pieces };
  const cut = await withoutLinksAcross(
    graph,
    rowOfNode.map((row) => groups[row]),
    signal,
  );
  return { ...common, pieces: await piecesOfGraph(work, cut, random) };
}
