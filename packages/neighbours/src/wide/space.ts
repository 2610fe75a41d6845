// Wide dense rows, ready for the 8-bit screen.
import { screenWidth } from "@shoal/core-wasm";
import { inSlices, sequence } from "@shoal/data/internal";
import {
  type Gathered,
  type Table,
  type Whole,
  scratch,
  unitScale,
  whole,
} from "@shoal/engine/internal";
import { rowsOf, squaredDistance } from "@shoal/linalg/internal";
import { quantile } from "../quantile.js";

/** The most columns whose products of codes fit 32 bits. */
export const MOST_SCREENED_COLUMNS = 32_768;

/** Rows with their codes, which are those of (row − centre)·unit. */
export interface Screened extends Gathered {
  readonly centre: Float64Array;
  readonly unit: number;
  readonly records: Table<Float32Array>;
}

/** Medians of this many rows place the centre within a sixth of a deviation, whatever the outliers. */
const SAMPLE = 63;

async function frameOf(
  { work, rows }: Gathered,
  members: Int32Array,
): Promise<Pick<Screened, "centre" | "unit">> {
  const count = Math.min(SAMPLE, members.length);
  const picks = sequence(count).map((i) => members[Math.floor((i * members.length) / count)]);
  const sample = rowsOf(await work.take(rows, picks), rows.columns);
  const centre = new Float64Array(rows.columns);
  await inSlices(rows.columns, 16 * count, work.signal, (start, end) => {
    for (let j = start; j < end; j++) centre[j] = quantile(0.5, count, (i) => sample[i][j]);
  });
  const spread = Math.sqrt(quantile(0.5, count, (i) => squaredDistance(sample[i], centre)));
  return { centre, unit: unitScale(spread) };
}

export async function screened(gathered: Gathered, members: Int32Array): Promise<Screened> {
  return encoded(gathered, await frameOf(gathered, members));
}

/** Codes can be compared only with those of the same centre and unit. */
export async function encoded(
  gathered: Gathered,
  { centre, unit }: Pick<Screened, "centre" | "unit">,
): Promise<Screened> {
  const { work, rows } = gathered;
  const records = work.table(Float32Array, rows.rows, screenWidth(rows.columns));
  await work.run("encodeScreen", rows, 4 * rows.columns, {
    centre,
    unit,
    records,
    scratch: scratch(4 * (rows.columns + 15)),
  });
  return { ...gathered, centre, unit, records };
}

/** The arguments by which the kernels see the rows. */
export function viewOf({ values, records, rows, unit }: Screened): {
  values: Whole;
  single: number;
  records: Whole;
  columns: number;
  unit: number;
} {
  return {
    values: whole(values),
    single: Number(values.type.BYTES_PER_ELEMENT === 4),
    records: whole(records),
    columns: rows.columns,
    unit,
  };
}

/** What screening one pair costs, in multiply-adds of float64. */
export function pairCost({ rows }: Screened): number {
  return 8 + rows.columns / 4;
}
