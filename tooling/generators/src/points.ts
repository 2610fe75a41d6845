import { Random } from "@shoal/data";

export interface FlatPoints {
  data: Float64Array;
  rows: number;
  columns: number;
}

export interface Labelled {
  points: FlatPoints;
  truth: Int32Array;
}

export interface BlobOptions {
  rows: number;
  /** The clusters' centres, or how many to draw from N(0, spread²) in `columns` dimensions. */
  centres: number[][] | { k: number; columns: number; spread: number };
  /** One for all clusters, or one for each. Default 1. */
  deviation?: number | number[];
  /** Whether rows take the clusters in turn (the default) or at random. */
  shuffled?: boolean;
  seed?: number;
}

/** Round Gaussian clusters. */
export function blobs({ rows, centres, deviation = 1, shuffled, seed = 1 }: BlobOptions): Labelled {
  const random = new Random(seed);
  const means = Array.isArray(centres)
    ? centres
    : Array.from({ length: centres.k }, () =>
        Array.from({ length: centres.columns }, () => random.normal(0, centres.spread)),
      );
  const columns = means[0].length;
  const data = new Float64Array(rows * columns);
  const truth = new Int32Array(rows);
  for (let row = 0; row < rows; row++) {
    const c = (truth[row] = shuffled ? random.below(means.length) : row % means.length);
    const width = typeof deviation === "number" ? deviation : deviation[c];
    for (let j = 0; j < columns; j++) data[row * columns + j] = random.normal(means[c][j], width);
  }
  return { points: { data, rows, columns }, truth };
}

/** Points with no clusters, in the unit cube. */
export function uniform(rows: number, columns: number, seed = 1): FlatPoints {
  const random = new Random(seed);
  return { data: new Float64Array(rows * columns).map(() => random.uniform()), rows, columns };
}

export function asRows({
  data,
  rows,
  columns,
}: {
  data: Float64Array | Float32Array;
  rows: number;
  columns: number;
}): number[][] {
  return Array.from({ length: rows }, (_, row) =>
    Array.from(data.subarray(row * columns, (row + 1) * columns)),
  );
}

export function asFlat(rows: readonly number[][]): FlatPoints {
  return { data: Float64Array.from(rows.flat()), rows: rows.length, columns: rows[0].length };
}

export interface Csr {
  indptr: Int32Array;
  indices: Int32Array;
  values: Float64Array;
  columns: number;
}

export function asSparse(rows: readonly number[][]): Csr {
  const indptr = [0];
  const indices: number[] = [];
  const values: number[] = [];
  for (const row of rows) {
    row.forEach((value, column) => {
      if (value === 0) return;
      indices.push(column);
      values.push(value);
    });
    indptr.push(values.length);
  }
  return {
    indptr: Int32Array.from(indptr),
    indices: Int32Array.from(indices),
    values: Float64Array.from(values),
    columns: rows[0].length,
  };
}

/** Two interleaved half circles of radius 1, blurred by Gaussian noise. */
export function moons(rows: number, noise: number, seed = 1): Labelled {
  const random = new Random(seed);
  const data = new Float64Array(2 * rows);
  const truth = new Int32Array(rows).map((_, row) => row % 2);
  truth.forEach((side, row) => {
    const angle = Math.PI * random.uniform();
    data[2 * row] = random.normal(side ? 1 - Math.cos(angle) : Math.cos(angle), noise);
    data[2 * row + 1] = random.normal(side ? 0.5 - Math.sin(angle) : Math.sin(angle), noise);
  });
  return { points: { data, rows, columns: 2 }, truth };
}

/** Clusters of 100 points and deviation 1 on a square grid, 10 apart, as in Grillet's thesis. */
export function gridOfClusters(k: number, seed = 1): Labelled {
  const side = Math.ceil(Math.sqrt(k));
  const centres = Array.from({ length: k }, (_, c) => [10 * (c % side), 10 * Math.floor(c / side)]);
  return blobs({ rows: 100 * k, centres, seed });
}

/** Clusters of 100 points with deviations from 0.3 to 1.5, at least 4.5 times the sum of two apart. */
export function scatteredClusters(k: number, seed = 1): Labelled {
  const random = new Random(seed);
  const side = 16 * Math.sqrt(k);
  const centres: number[][] = [];
  const deviation: number[] = [];
  const cells = new Map<string, number[]>();
  while (centres.length < k) {
    const [x, y, width] = [
      side * random.uniform(),
      side * random.uniform(),
      0.3 + 1.2 * random.uniform(),
    ];
    const cell = (dx: number, dy: number): string =>
      `${Math.floor(x / 14) + dx} ${Math.floor(y / 14) + dy}`;
    const near = [-1, 0, 1].flatMap((dx) =>
      [-1, 0, 1].flatMap((dy) => cells.get(cell(dx, dy)) ?? []),
    );
    if (
      near.some(
        (c) => Math.hypot(x - centres[c][0], y - centres[c][1]) < 4.5 * (width + deviation[c]),
      )
    )
      continue;
    cells.set(cell(0, 0), [...(cells.get(cell(0, 0)) ?? []), centres.length]);
    centres.push([x, y]);
    deviation.push(width);
  }
  return blobs({ rows: 100 * k, centres, deviation, seed: seed + 1 });
}

/** A view of the rows from `start` up to `end`. */
export function sliceRows(
  { data, rows, columns }: FlatPoints,
  start: number,
  end: number,
): FlatPoints {
  return {
    data: data.subarray(start * columns, end * columns),
    rows: Math.min(end, rows) - start,
    columns,
  };
}

/** Cluster c is tight in its own `relevant` columns, from c × `relevant`, and uniform in the rest. */
export function subspaceClusters({
  rows,
  columns,
  k,
  relevant,
  seed = 1,
}: {
  rows: number;
  columns: number;
  k: number;
  relevant: number;
  seed?: number;
}): Labelled {
  const random = new Random(seed);
  const centre = Array.from({ length: columns }, () => 10 * random.uniform());
  const truth = new Int32Array(rows).map((_, row) => row % k);
  const data = new Float64Array(rows * columns).map((_, at) => {
    const [row, j] = [Math.floor(at / columns), at % columns];
    return Math.floor(j / relevant) === truth[row]
      ? random.normal(centre[j], 0.3)
      : 10 * random.uniform();
  });
  return { points: { data, rows, columns }, truth };
}
