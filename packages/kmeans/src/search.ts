// Five ways to find each row's nearest centroid. They give the same labels at different costs.
import {
  GRID_PANEL,
  TOTALS,
  boundWords,
  codeLength,
  gridSieveBytes,
  panelLength,
  screenedScratchBytes,
  tileScratchBytes,
} from "@shoal/core-wasm";
import {
  type Arguments,
  type Rows,
  type SpanArgument,
  type Table,
  scratch,
  sum,
  whole,
} from "@shoal/engine/internal";
import { packInSlices } from "./centroids.js";
import { gridOf } from "./grid.js";
import type { Grid, Space } from "./space.js";
import { summingCost } from "./totals.js";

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

export type SearchMethod = "plain" | "tiled" | "bounded" | "gridded" | "screened";

/** Fewer rows do not repay the passes that put the centroids on the grid, unless they are wide and k is large. */
const MANY_ROWS = 4096;

/**
 * The limits are where each method's memory and upkeep begin to pay, in products for one row.
 * A search that is to run only `once` has less time to repay its codes.
 */
export function fastestMethod({ rows, owners }: Space, k: number, once = false): SearchMethod {
  const { columns } = rows;
  const products = k * rows.rowLength;
  if (owners || k < 3 || products < 20) return "plain";
  if (rows.sparse) return "bounded";
  if (rows.rows >= MANY_ROWS && !(once && k < 16)) {
    // A bound for each centroid costs about as much to keep as a distance over 16 columns.
    return columns < 16 || (columns < 64 && products <= 2048) ? "gridded" : "screened";
  }
  if (products <= 96) return "tiled";
  return columns >= 16 && k >= 16 ? "screened" : "bounded";
}

/** Runs `body` in the space with a grid, if the method uses one, for all its searches and seedings to share. */
export async function onSharedGrid<Result>(
  space: Space,
  method: SearchMethod,
  body: (space: Space) => Promise<Result>,
): Promise<Result> {
  if (method !== "gridded" && method !== "screened") return body(space);
  const { grid, tables } = await gridOf(space);
  const result = await body({ ...space, grid });
  for (const table of tables) table.release();
  return result;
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
  const k = centroids.length / rows.columns;
  const args = {
    ...scanArguments(space, labels, k),
    centroids: await packInSlices(space, centroids),
  };
  const cost = summingCost(space, k, 2 * rows.rowLength);
  return (await work.run("sumClusters", rows, cost, args)).totals;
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

/** Hamerly's two bounds for each row. `update` gives a kernel's arguments for the centroids' new places. */
function twoBounds(space: Space, k: number) {
  const { work, rows } = space;
  const upper = work.table(Float32Array, rows.rows);
  const lower = work.table(Float32Array, rows.rows);
  const separations = work.table(Float32Array, k);
  return {
    tables: [upper, lower, separations],
    async update(centroids: Float64Array, drifts: Float64Array | undefined) {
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
      return {
        upper,
        lower,
        drifts: drifts && ownAndOtherDrifts(drifts),
        separations: separate ? whole(separations) : undefined,
      };
    },
  };
}

function boundedSearch(space: Space, labels: Table<Int32Array>, k: number): Search {
  const bounds = twoBounds(space, k);
  return {
    tables: bounds.tables,
    run: async (centroids, drifts, movesOnly) =>
      assignRows(space, labels, centroids, movesOnly, await bounds.update(centroids, drifts)),
  };
}

/** Tables for k centroids on the grid. `update` fills them, and any `panels`, and gives a kernel's arguments. */
function centroidsOnGrid({ work, rows: { columns } }: Space, { ball }: Grid, k: number) {
  const codes = work.table(Int32Array, k, codeLength(columns));
  const norms = work.table(Int32Array, k);
  return {
    codes,
    norms,
    async update(centroids: SpanArgument, panels?: Table<Int32Array>) {
      const args = { centroids, columns, ball, codes, norms, panels };
      await work.run("encodeCentroids", k, 4 * columns, args);
      return { centroids, centroidCodes: whole(codes), centroidNorms: whole(norms) };
    },
  };
}

/**
 * A row that the grid leaves unsure costs about four times as much as one that it settles. Beyond this
 * share of the rows, the grid is too coarse for the data.
 */
const MOST_UNSURE = 1 / 4;

async function griddedSearch(space: Space, labels: Table<Int32Array>, k: number): Promise<Search> {
  const { work, rows } = space;
  const { grid, tables } = await gridOf(space);
  const bounds = twoBounds(space, k);
  const own = centroidsOnGrid(space, grid, k);
  let isCoarse = false;
  return {
    tables: [...tables, ...bounds.tables, own.codes, own.norms],
    async run(centroids, drifts, movesOnly) {
      const limits = await bounds.update(centroids, drifts);
      if (isCoarse) return assignRows(space, labels, centroids, movesOnly, limits);
      const found = await work.run("assignGridded", rows, k * rows.columns, {
        ...sharedArguments(space, labels, k),
        ...grid,
        ...limits,
        ...(await own.update(centroids)),
        movesOnly,
        unsure: sum(1),
        scratch: scratch(tileScratchBytes(k, rows)),
        gridScratch: scratch(gridSieveBytes(k, rows.columns)),
      });
      // A start may have equal centroids, between which no row is sure.
      isCoarse = drifts !== undefined && found.unsure[0] > MOST_UNSURE * rows.rows;
      return found;
    },
  };
}

/** A table of a bound per row and centroid is kept only up to this size, or that of the rows. */
const BOUND_BYTES = 2 ** 28;

async function screenedSearch(space: Space, labels: Table<Int32Array>, k: number): Promise<Search> {
  const { work, rows, weights } = space;
  const { columns } = rows;
  const boundsFor = (count: number): Table<Int32Array> | undefined =>
    4 * count * boundWords(k) <= Math.max(BOUND_BYTES, 4 * rows.rows * columns)
      ? work.table(Int32Array, count, boundWords(k))
      : undefined;
  const { grid, tables } = await gridOf(space);
  const own = centroidsOnGrid(space, grid, k);
  const panels = work.tiledTable(Int32Array, k, panelLength(columns), GRID_PANEL);
  const previous = work.table(Int32Array, rows.rows);
  const upper = work.table(Float32Array, rows.rows);
  const lower = boundsFor(rows.rows);
  // Beside a bound for each row and centroid, these rule out too little to repay comparing the centroids.
  const separations = lower ? undefined : boundsFor(k);

  const shared = { k, panels: whole(panels), scratch: scratch(screenedScratchBytes(k)) };
  const cost = (k * columns) / 4;
  return {
    tables: [...tables, own.codes, own.norms, panels, previous, upper, lower, separations].filter(
      (table) => table !== undefined,
    ),
    async run(centroids, drifts, movesOnly) {
      // Many wide centroids take megabytes, so the three passes share one copy.
      const resident = await work.tableOf(centroids, centroids.length);
      const encoded = await own.update(whole(resident), panels);
      const out = drifts && separations;
      if (out) {
        const args = { ...shared, codes: own.codes, norms: own.norms, columns, out };
        await work.run("gridSeparations", k, cost, args);
      }
      const { changed } = await work.run("assignScreened", rows, cost, {
        ...shared,
        ...grid,
        ...encoded,
        labels,
        previous,
        upper,
        lower,
        drifts: (lower ?? separations) && drifts,
        separations: out && whole(out),
        changed: sum(1),
      });
      // Totals have a pass of their own, since those of every short chunk would take longer than the labels.
      if (!movesOnly) {
        resident.release();
        return { changed, totals: await sumClusters(space, labels, centroids) };
      }
      const moving = (4 * columns * changed[0]) / rows.rows;
      const { totals } = await work.run("sumMoves", rows, summingCost(space, k, moving), {
        centroids: encoded.centroids,
        k,
        weights,
        previous,
        labels,
        totals: sum(k * (columns + TOTALS.sums)),
        scratch: scratch(tileScratchBytes(0, rows)),
      });
      resident.release();
      return { changed, totals };
    },
  };
}

export const searches = {
  plain: plainSearch,
  tiled: tiledSearch,
  bounded: boundedSearch,
  gridded: griddedSearch,
  screened: screenedSearch,
};
