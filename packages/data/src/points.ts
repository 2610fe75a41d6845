import { types } from "./kinds.js";
import { copyArray } from "./copy.js";
import { badCell, invalidInput, isList, isObject, show } from "./error.js";
import { inSlices } from "./pace.js";
import type { DensePoints, MatrixLike, SparsePoints } from "./types.js";

type Floats = Float64Array | Float32Array;

/** Where rows are copied to. `indptr` and `indices` are there for a sparse source alone. */
export interface RowStorage {
  readonly values: Floats;
  readonly indptr?: Int32Array;
  readonly indices?: Int32Array;
}

/**
 * Points of any shape, ready to be copied. Structure and types are checked during the copy, a range
 * at a time. Whether the numbers are finite is left to the engine, which checks with SIMD.
 */
export interface RowSource {
  readonly rows: number;
  readonly columns: number;
  readonly single: boolean;
  readonly sparse: boolean;
  /** How many values the copy holds. */
  readonly stored: number;
  copy(target: RowStorage, start: number, end: number): void;
}

function requireFloats(value: unknown, name: string): void {
  if (types.isFloat64Array(value) || types.isFloat32Array(value)) return;
  throw invalidInput(`${name} must be a Float64Array or Float32Array, got ${show(value)}`, value);
}

function denseShape(rows: number, columns: number, name: string): Omit<RowSource, "copy"> {
  for (const [size, word] of [
    [rows, "rows"],
    [columns, "columns"],
  ] as const) {
    if (size === 0) throw invalidInput(`${name}: there are no ${word} (0 ${word})`, size);
    if (Number.isSafeInteger(size) && size > 0) continue;
    throw invalidInput(`${name}.${word} must be a positive integer, got ${show(size)}`, size);
  }
  return { rows, columns, single: false, sparse: false, stored: rows * columns };
}

function fromRows(points: readonly unknown[], name: string): RowSource {
  const rowAt = (row: number): ArrayLike<unknown> => {
    const cells = points[row];
    if (isList(cells)) return cells;
    throw invalidInput(`${name}: row ${row} is ${show(cells)}, not an array of numbers`, cells, {
      row,
    });
  };
  const columns = points.length > 0 ? rowAt(0).length : 0;
  return {
    ...denseShape(points.length, columns, name),
    copy({ values }, start, end) {
      for (let row = start; row < end; row++) {
        const cells = rowAt(row);
        if (cells.length !== columns) {
          const message = `${name}: row ${row} has ${cells.length} columns, but row 0 has ${columns}`;
          throw invalidInput(message, cells.length, { row });
        }
        for (let column = 0; column < columns; column++) {
          const cell = cells[column];
          if (typeof cell !== "number") throw badCell(cell, row, column, name);
          values[row * columns + column] = cell;
        }
      }
    },
  };
}

function fromMatrix(matrix: MatrixLike, name: string): RowSource {
  const { rows, columns } = matrix;
  return {
    ...denseShape(rows, columns, name),
    copy({ values }, start, end) {
      for (let row = start; row < end; row++) {
        for (let j = 0; j < columns; j++) values[row * columns + j] = matrix.get(row, j);
      }
    },
  };
}

function fromFlat({ data, rows, columns }: DensePoints, name: string): RowSource {
  requireFloats(data, `${name}.data`);
  const shape = denseShape(rows, columns, name);
  if (data.length !== shape.stored) {
    const message = `${name}.data has ${data.length} values, but ${rows} rows × ${columns} columns need ${shape.stored}`;
    throw invalidInput(message, data.length);
  }
  return {
    ...shape,
    single: types.isFloat32Array(data),
    copy({ values }, start, end) {
      copyArray(values.subarray(start * columns), data.subarray(start * columns, end * columns));
    },
  };
}

function fromSparse({ indptr, indices, values, columns }: SparsePoints, name: string): RowSource {
  for (const [array, field] of [
    [indptr, "indptr"],
    [indices, "indices"],
  ] as const) {
    if (types.isInt32Array(array)) continue;
    throw invalidInput(`${name}.${field} must be an Int32Array, got ${show(array)}`, array);
  }
  requireFloats(values, `${name}.values`);
  const shape = denseShape(Math.max(0, indptr.length - 1), columns, name);
  if (indptr[0] !== 0 || indptr[shape.rows] !== values.length || indices.length !== values.length) {
    const message = `${name}.indptr runs from ${indptr[0]} to ${indptr[shape.rows]}, but must run from 0 to the number of indices (${indices.length}) and of values (${values.length})`;
    throw invalidInput(message, indptr[shape.rows]);
  }
  // With a third of the cells filled, dense rows take about as much room and are faster.
  const sparse = 3 * values.length < shape.stored;

  const checkRow = (row: number): void => {
    const [first, end] = [indptr[row], indptr[row + 1]];
    if (end < first || end > values.length) {
      throw invalidInput(`${name}.indptr goes from ${first} to ${end} at row ${row}`, end, { row });
    }
    let ascending = true;
    for (let at = first; at < end; at++) {
      const column = indices[at];
      if (at > first && column <= indices[at - 1]) ascending = false;
      if (column >= 0 && column < columns) continue;
      const message = `${name}: row ${row} has column ${column}, but there are ${columns} columns`;
      throw invalidInput(message, column, { row, column });
    }
    if (ascending) return;
    const sorted = indices.slice(first, end).sort();
    const column = sorted.find((index, at) => index === sorted[at + 1]);
    if (column === undefined) return;
    throw invalidInput(`${name}: row ${row} has column ${column} twice`, column, { row, column });
  };

  return {
    ...shape,
    single: types.isFloat32Array(values),
    sparse,
    stored: sparse ? values.length : shape.stored,
    copy(target, start, end) {
      for (let row = start; row < end; row++) checkRow(row);
      if (target.indptr && target.indices) {
        const [first, last] = [indptr[start], indptr[end]];
        copyArray(target.indptr.subarray(start), indptr.subarray(start, end + 1));
        copyArray(target.indices.subarray(first), indices.subarray(first, last));
        copyArray(target.values.subarray(first), values.subarray(first, last));
        return;
      }
      target.values.fill(0, start * columns, end * columns);
      for (let row = start; row < end; row++) {
        for (let at = indptr[row]; at < indptr[row + 1]; at++) {
          target.values[row * columns + indices[at]] = values[at];
        }
      }
    },
  };
}

/** Recognises the shape of `points`. `name` is what messages call them. */
export function describePoints(points: unknown, name = "points"): RowSource {
  if (Array.isArray(points)) return fromRows(points, name);
  if (isObject(points)) {
    if (typeof points.get === "function" && "rows" in points) {
      return fromMatrix(points as unknown as MatrixLike, name);
    }
    if ("indptr" in points) return fromSparse(points as unknown as SparsePoints, name);
    if ("data" in points) return fromFlat(points as unknown as DensePoints, name);
  }
  const message = `${name} must be an array of rows, { data, rows, columns }, { indptr, indices, values, columns }, a Matrix or a Dataset, got ${show(points)}`;
  throw invalidInput(message, points);
}

/** Row-major values as an array of rows. */
export function toRows(values: Float64Array, columns: number): number[][] {
  return Array.from({ length: values.length / columns }, (_, row) => {
    const cells = new Array<number>(columns);
    for (let j = 0; j < columns; j++) cells[j] = values[row * columns + j];
    return cells;
  });
}

/** As `toRows`, for what may be large. */
export async function toRowsInSlices(
  values: Float64Array,
  columns: number,
  signal: AbortSignal | undefined,
): Promise<number[][]> {
  const rows: number[][] = [];
  await inSlices(values.length / columns, columns + 16, signal, (start, end) => {
    rows.push(...toRows(values.subarray(start * columns, end * columns), columns));
  });
  return rows;
}

/** A small matrix, such as centroids, as checked row-major values. */
export function flatten(points: unknown, name: string): DensePoints & { data: Float64Array } {
  const source = describePoints(points, name);
  const { rows, columns } = source;
  const values = new (source.single ? Float32Array : Float64Array)(rows * columns);
  source.copy({ values }, 0, rows);
  for (let at = 0; at < values.length; at++)
    if (!Number.isFinite(values[at]))
      throw badCell(values[at], Math.floor(at / columns), at % columns, name);
  return {
    data: values instanceof Float64Array ? values : new Float64Array(values),
    rows,
    columns,
  };
}
