// The forms in which similarities are held. Only the full Gaussian graph takes n² numbers.
import { packCentroids, referenceBatch, tileScratchBytes } from "@shoal/core-wasm";
import type { Adjacency } from "@shoal/data/internal";
import { type Rows, type Workspace, scratch, whole } from "@shoal/engine/internal";
import {
  type Block,
  type Bounds,
  type Factor,
  factorOfRows,
  multiplyByDots,
  squaredNorms,
} from "@shoal/linalg/internal";
import type { SearchReport } from "@shoal/neighbours";
import {
  type DistinctRows,
  type GraphSettings,
  SCALE_NEIGHBOUR,
  distinctPoints,
  gaussianRates,
  isFactored,
  pointGraph,
  prepareRows,
} from "@shoal/neighbours/internal";

/** The points behind a similarity, for labelling those that the eigenvectors say nothing about. */
export interface Anchors extends DistinctRows, SearchReport {
  readonly rows: Rows;
  /** Each row's node, unless the nodes are simply the rows. */
  readonly nodes?: Int32Array;
}

export type Similarity = { readonly anchors?: Anchors } & (
  | { readonly kind: "sparse"; readonly adjacency: Adjacency }
  | { readonly kind: "factor"; readonly factor: Factor }
  | ({
      readonly kind: "product";
      readonly size: number;
      multiply(x: Block, y: Block): Promise<unknown>;
    } & Bounds)
);

async function fullGaussian(
  work: Workspace,
  rows: Rows,
  settings: GraphSettings,
): Promise<Similarity> {
  const size = rows.rows;
  const matrix = work.tiledTable(Float32Array, size, size, 8);
  const { scaleNeighbour = SCALE_NEIGHBOUR } = settings;
  const points = await distinctPoints(work, rows, settings.bandwidth ? 0 : scaleNeighbour, {
    search: "exact",
  });
  const { firsts, twins } = points;
  const own = gaussianRates(points, settings);
  const rates = own.map((_, row) => own[twins[row]]);

  const batch = referenceBatch(rows.columns);
  for (let firstColumn = 0; firstColumn < size; firstColumn += batch) {
    const k = Math.min(batch, size - firstColumn);
    const references = await work.take(
      rows,
      new Int32Array(k).map((_, c) => firstColumn + c),
    );
    await work.run("gaussianColumns", rows, k * (rows.rowLength + 6), {
      k,
      firstColumn,
      size,
      rates,
      matrix,
      points: packCentroids(references, rows),
      scratch: scratch(tileScratchBytes(k, rows)),
    });
  }
  return {
    kind: "product",
    size,
    least: -size,
    most: size,
    multiply: (x, y) =>
      work.run("tiledProduct", size, size * x.width, {
        matrix,
        size,
        all: whole(x),
        y,
        width: x.width,
      }),
    anchors: { rows, firsts, twins },
  };
}

/** The similarities of points that are clustered once. */
export async function pointSimilarity(
  work: Workspace,
  loaded: Rows,
  given: GraphSettings,
): Promise<Similarity> {
  const [rows, settings] = await prepareRows(work, loaded, given);
  if (settings.graph !== "full") {
    const { adjacency, ...anchors } = await pointGraph(work, rows, settings, true);
    return { kind: "sparse", adjacency, anchors: { ...anchors, rows } };
  }
  if (!isFactored(settings)) return fullGaussian(work, rows, settings);
  if (!rows.sparse || rows.columns <= 64)
    return { kind: "factor", factor: await factorOfRows(work, rows) };
  const trace = (await squaredNorms(work, rows)).reduce((total, norm) => total + norm);
  return {
    kind: "product",
    size: rows.rows,
    least: 0,
    most: trace,
    multiply: (x, y) => multiplyByDots(work, rows, x, y),
  };
}

/** For a result: which neighbour search made the similarities. */
export function searchOf({ anchors }: Similarity): SearchReport {
  return anchors?.search ? { search: anchors.search } : {};
}

export function sizeOf(similarity: Similarity): number {
  if (similarity.kind === "product") return similarity.size;
  return similarity.kind === "sparse" ? similarity.adjacency.size : similarity.factor.block.rows;
}
