// The E step: one pass over the rows, from which only sums for each component come back.
import { mixtureScratchBytes, momentLength, momentStride } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { type Rows, type Table, type Workspace, scratch, sum } from "@shoal/engine/internal";
import { type Mixture, varianceAt } from "./component.js";

/** One component's sufficient statistics. They are centred, so they lose nothing far from the origin. */
export interface Statistics {
  /** The sum of the rows' probabilities. */
  readonly count: number;
  readonly mean: Float64Array;
  /** The weighted sum of (x − mean)(x − mean)ᵀ, row-major, or only its diagonal. */
  readonly scatter: Float64Array;
}

interface Source {
  readonly work: Workspace;
  readonly rows: Rows;
}

export interface RowTables {
  readonly labels?: Table<Int32Array>;
  readonly strengths?: Table<Float64Array>;
  readonly probabilities?: Table<Float64Array>;
}

const LOG_TWO_PI = 1.8378770664093453;

async function sideBySide(
  { work }: Source,
  parts: readonly Float64Array[],
  stride: number,
): Promise<Float64Array> {
  const joined = new Float64Array(parts.length * stride);
  await inSlices(parts.length, stride, work.signal, (start, end) => {
    for (let c = start; c < end; c++) joined.set(parts[c], c * stride);
  });
  return joined;
}

/** The multiply-adds that one component costs for one row. */
function costOf(columns: number, full: boolean): number {
  return 8 + (full ? (columns * (columns + 5)) / 2 : 2 * columns);
}

async function argumentsOf(source: Source, mixture: Mixture) {
  const { columns } = source.rows;
  const k = mixture.length;
  const means = mixture.map(({ mean }) => mean);
  const factors = mixture.map(({ factor }) => factor);
  return {
    k,
    full: Number(mixture[0].full),
    means: await sideBySide(source, means, momentStride(columns)),
    factors: await sideBySide(source, factors, factors[0].length),
    offsets: Float64Array.from(
      mixture,
      ({ weight, logDeterminant }) =>
        Math.log(weight) - (logDeterminant + columns * LOG_TWO_PI) / 2,
    ),
    logLikelihood: sum(1),
    sizes: sum(k),
    scratch: scratch(mixtureScratchBytes(k, columns)),
  };
}

/** Moves sums about the `origins` to sums about the means. A component with no rows keeps its origin. */
async function centred(
  { work, rows: { columns } }: Source,
  origins: readonly Float64Array[],
  full: boolean,
  { counts, moments }: { counts: Float64Array; moments: Float64Array },
): Promise<Statistics[]> {
  const stride = momentStride(columns);
  const statistics: Statistics[] = [];
  await inSlices(origins.length, 2 * costOf(columns, full), work.signal, (start, end) => {
    for (let c = start; c < end; c++) {
      const sums = moments.subarray(c * momentLength(columns, Number(full)));
      const count = counts[c];
      const shift = sums.slice(0, columns).map((total) => (count > 0 ? total / count : 0));
      const scatter = new Float64Array(full ? columns * columns : columns);
      for (let i = 0; i < columns; i++) {
        const row = full ? stride * (i + 1) : stride;
        scatter[varianceAt(i, columns, full)] = Math.max(0, sums[row + i] - sums[i] * shift[i]);
        for (let j = 0; full && j < i; j++) {
          scatter[i * columns + j] = scatter[j * columns + i] = sums[row + j] - sums[i] * shift[j];
        }
      }
      statistics.push({ count, mean: origins[c].map((x, j) => x + shift[j]), scatter });
    }
  });
  return statistics;
}

/** Shares each row among the components by its probabilities. Rows whose entry in `included` is 0 are left out. */
export async function expectation(
  source: Source,
  mixture: Mixture,
  included?: Table<Int32Array>,
): Promise<{ statistics: Statistics[]; logLikelihood: number }> {
  const { work, rows } = source;
  const [k, { full }] = [mixture.length, mixture[0]];
  const sums = await work.run("mixtureExpectation", rows, 2 * k * costOf(rows.columns, full), {
    ...(await argumentsOf(source, mixture)),
    scale: 1,
    included,
    counts: sum(k),
    moments: sum(k * momentLength(rows.columns, Number(full))),
  });
  const origins = mixture.map(({ mean }) => mean);
  return {
    statistics: await centred(source, origins, full, sums),
    logLikelihood: sums.logLikelihood[0],
  };
}

/** Fills the tables for the rows times `scale`. `sizes` counts the rows with each label. */
export async function classify(
  source: Source,
  mixture: Mixture,
  tables: RowTables,
  scale = 1,
): Promise<{ sizes: Float64Array; logLikelihood: number }> {
  const { work, rows } = source;
  const cost = mixture.length * costOf(rows.columns, mixture[0].full);
  const { sizes, logLikelihood } = await work.run("mixtureExpectation", rows, cost, {
    ...(await argumentsOf(source, mixture)),
    ...tables,
    scale,
  });
  return { sizes, logLikelihood: logLikelihood[0] };
}

/** The statistics of clusters with labels below k. Rows labelled −1 are in none. */
export async function statisticsOfLabels(
  source: Source,
  labels: Table<Int32Array>,
  k: number,
  full: boolean,
): Promise<Statistics[]> {
  const { work, rows } = source;
  const { columns } = rows;
  const about = async (origins: Float64Array[], full: boolean): Promise<Statistics[]> => {
    const sums = await work.run("mixtureMoments", rows, 2 * k + costOf(columns, full), {
      k,
      full: Number(full),
      means: await sideBySide(source, origins, momentStride(columns)),
      labels,
      counts: sum(k),
      moments: sum(k * momentLength(columns, Number(full))),
      scratch: scratch(mixtureScratchBytes(k, columns)),
    });
    return centred(source, origins, full, sums);
  };
  // Squares about the origin would cancel, so a first pass finds the means.
  const rough = await about(new Array<Float64Array>(k).fill(new Float64Array(columns)), false);
  return about(
    rough.map(({ mean }) => mean),
    full,
  );
}
