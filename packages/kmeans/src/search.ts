// Four ways to find each row's nearest centroid. They give the same labels at different costs.
import {
  TOTALS,
  boundWords,
  codeLength,
  screenScratchBytes,
  tileScratchBytes,
} from "@shoal/core-wasm";
import { type Arguments, type Rows, type Table, scratch, sum, whole } from "@shoal/engine/internal";
import { squaredDistance } from "@shoal/linalg/internal";
import { packInSlices, splitCentroids } from "./centroids.js";
import type { Space } from "./space.js";

/** Labels the rows, for a fixed number of centroids that move from call to call. */
export interface Search {
  /**
   * `drifts` is how far each centroid has moved since the last call, if there was one. With a
   * `movesOnly` of 1, the totals are only the changes that come from rows with a new label.
   */
  run(
    centroids: Float64Array,
    drifts: Float64Array | undefined,
    movesOnly: number,
  ): Promise<{ totals: Float64Array; changed: Float64Array }>;
  /** The tables to release afterwards. */
  readonly tables: readonly Table[];
}

export type SearchMethod = "plain" | "tiled" | "bounded" | "screened";

/** The limits are where each method's memory and upkeep begin to pay, in products for one row. */
export function fastestMethod({ rows, owners }: Space, k: number): SearchMethod {
  const products = k * rows.rowLength;
  if (owners || k < 3 || products < 20) return "plain";
  if (rows.sparse) return "bounded";
  if (products <= 96) return "tiled";
  return rows.columns >= 16 && k >= 16 ? "screened" : "bounded";
}

/** Rounds a drift up, so that it is still a bound as an f32. */
const ROUND_UP = 1 + 1e-6;

function sharedArguments({ rows, weights }: Space, labels: Table<Int32Array>, k: number) {
  return { k, weights, labels, totals: sum(k * (rows.columns + TOTALS.sums)), changed: sum(1) };
}

function scanArguments(space: Space, labels: Table<Int32Array>, k: number) {
  const { owners, owner, rows } = space;
  return {
    ...sharedArguments(space, labels, k),
    owners,
    owner,
    scratch: scratch(tileScratchBytes(k, rows)),
  };
}

/** The totals of the rows under their present labels. */
export async function sumClusters(
  space: Space,
  labels: Table<Int32Array>,
  centroids: Float64Array,
): Promise<Float64Array> {
  const { work, rows } = space;
  const args = scanArguments(space, labels, centroids.length / rows.columns);
  const packed = await packInSlices(space, centroids);
  return (await work.run("sumClusters", rows, 2 * rows.rowLength, { ...args, centroids: packed }))
    .totals;
}

/** The centroids as rows, for passes that compare them with each other. */
function loadCentroids({ work, rows }: Space, data: Float64Array): Promise<Rows> {
  return work.load({ data, rows: data.length / rows.columns, columns: rows.columns });
}

/** From about this many totals, a chunk that repays adding them up would run for too long. */
const MANY_TOTALS = 2 ** 22;

/** Runs `assign`. Many wide sparse centroids get a pass that labels in short chunks, and a light one that sums. */
async function assignRows(
  space: Space,
  labels: Table<Int32Array>,
  centroids: Float64Array,
  movesOnly: number,
  bounds?: Pick<Arguments<"assign">, "upper" | "lower" | "drifts" | "separations">,
): ReturnType<Search["run"]> {
  const { work, rows } = space;
  const k = centroids.length / rows.columns;
  const cost = k * rows.rowLength;
  const args = {
    ...scanArguments(space, labels, k),
    centroids: rows.sparse ? await packInSlices(space, centroids) : centroids,
  };
  if (!rows.sparse || centroids.length < MANY_TOTALS)
    return work.run("assign", rows, cost, { ...args, ...bounds, movesOnly });
  const { changed } = await work.run("assign", rows, cost, {
    ...args,
    ...bounds,
    totals: undefined,
  });
  const { totals } = await work.run("sumClusters", rows, 2 * rows.rowLength, args);
  return { totals, changed };
}

function plainSearch(space: Space, labels: Table<Int32Array>): Search {
  return {
    tables: [],
    run: (centroids, _, movesOnly) => assignRows(space, labels, centroids, movesOnly),
  };
}

/** Scans every row each time, from an f32 copy that is half the size and already transposed. */
function tiledSearch(space: Space, labels: Table<Int32Array>, k: number): Search {
  const { work, rows } = space;
  const tiles = work.tiledTable(Float32Array, rows.rows, rows.columns, 16);
  let origin: Float64Array | undefined;
  return {
    tables: [tiles],
    run(centroids, drifts, movesOnly) {
      origin ??= centroids.slice(0, rows.columns);
      return work.run("assign", rows, k * rows.columns, {
        ...scanArguments(space, labels, k),
        centroids,
        movesOnly,
        tiles,
        origin,
        tilesReady: Number(drifts !== undefined),
      });
    },
  };
}

/** Each centroid's drift, then for each the largest drift among the others. */
function ownAndOtherDrifts(drifts: Float64Array): Float32Array {
  const [second, largest] = drifts.toSorted().subarray(-2);
  const others = drifts.map((drift) => (drift === largest ? second : largest));
  return Float32Array.from([...drifts, ...others], (drift) => drift * ROUND_UP);
}

function boundedSearch(space: Space, labels: Table<Int32Array>, k: number): Search {
  const { work, rows } = space;
  const upper = work.table(Float32Array, rows.rows);
  const lower = work.table(Float32Array, rows.rows);
  const separations = work.table(Float32Array, k);
  return {
    tables: [upper, lower, separations],
    async run(centroids, drifts, movesOnly) {
      // The centroids of sparse rows are dense, and comparing them would cost more than it saves.
      const separate = drifts !== undefined && !rows.sparse;
      if (separate) {
        const own = await loadCentroids(space, centroids);
        const args = {
          centroids,
          k,
          out: separations,
          scratch: scratch(tileScratchBytes(k, rows)),
        };
        await work.run("separations", own, k * rows.columns, args);
        own.release();
      }
      return assignRows(space, labels, centroids, movesOnly, {
        upper,
        lower,
        drifts: drifts && ownAndOtherDrifts(drifts),
        separations: separate ? whole(separations) : undefined,
      });
    },
  };
}

/** A centre and radius that hold nearly all rows. Quantiles of a sample keep outliers from widening it. */
async function enclosingBall({ work, rows }: Space): Promise<Float64Array> {
  const count = Math.min(rows.rows, 127, Math.ceil(2 ** 17 / rows.columns) + 8);
  const picks = Array.from({ length: count }, (_, i) => Math.floor((i * rows.rows) / count));
  const sample = splitCentroids(await work.take(rows, picks), rows.columns);
  const column = new Float64Array(count);
  const centre = sample[0].map((_, j) => {
    for (let i = 0; i < count; i++) column[i] = sample[i][j];
    return column.sort()[count >> 1];
  });
  const norms = Float64Array.from(sample, (row) => Math.sqrt(squaredDistance(row, centre))).sort();
  const radius = 1.5 * norms[Math.floor(0.95 * count)];
  return Float64Array.from([...centre, radius > 1e-25 ? radius : 1]);
}

/** A table of a bound per row and centroid is kept only up to this size, or that of the rows. */
const BOUND_BYTES = 2 ** 28;

async function screenedSearch(space: Space, labels: Table<Int32Array>, k: number): Promise<Search> {
  const { work, rows } = space;
  const { columns } = rows;
  const boundsFor = (count: number): Table<Int32Array> | undefined =>
    4 * count * boundWords(k) <= Math.max(BOUND_BYTES, 4 * rows.rows * columns)
      ? work.table(Int32Array, count, boundWords(k))
      : undefined;
  const codes = work.table(Int32Array, rows.rows, codeLength(columns));
  const centroidCodes = work.table(Int32Array, k, codeLength(columns));
  const upper = work.table(Float32Array, rows.rows);
  const [lower, separations] = [boundsFor(rows.rows), boundsFor(k)];
  const ball = await enclosingBall(space);
  await work.run("encodeRows", rows, 4 * columns, { ball, codes });

  const room = { k, scratch: scratch(screenScratchBytes(k, columns)) };
  const cost = (k * columns) / 4;
  return {
    tables: [codes, centroidCodes, upper, lower, separations].filter(
      (table) => table !== undefined,
    ),
    async run(centroids, drifts, movesOnly) {
      const own = await loadCentroids(space, centroids);
      await work.run("encodeRows", own, 4 * columns, { ball, codes: centroidCodes });
      const out = drifts && separations;
      if (out)
        await work.run("gridSeparations", own, cost, { ...room, codes: whole(centroidCodes), out });
      own.release();
      return work.run("assignScreened", rows, cost, {
        ...sharedArguments(space, labels, k),
        ...room,
        centroids,
        ball,
        codes,
        upper,
        lower,
        drifts,
        movesOnly,
        centroidCodes: whole(centroidCodes),
        separations: out && whole(out),
      });
    },
  };
}

export const searches = {
  plain: plainSearch,
  tiled: tiledSearch,
  bounded: boundedSearch,
  screened: screenedSearch,
};
