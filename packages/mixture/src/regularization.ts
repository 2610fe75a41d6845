// What keeps a component from collapsing onto a few rows. It is measured once from the rows, in their
// own units, and is the same for every k: otherwise likelihoods could not be compared.
import { inSlices } from "@shoal/data/internal";
import { type Rows, type Workspace, perChunk, scratch } from "@shoal/engine/internal";
import { total } from "@shoal/linalg/internal";
import type { Covariance } from "./options.js";

export interface Regularization {
  readonly covariance: Covariance;
  /** Added to each column's variance. */
  readonly ridge: Float64Array;
  /** The variance of each column's rounding error, or 0. No component is narrower than that. */
  readonly rounding: Float64Array;
  /** A component with fewer rows makes up the difference with the variances of all components. */
  readonly leastRows: number;
  /** How many times a typical row was recorded. Copies are no further evidence for a component. */
  readonly copies: number;
}

/** Enough values for a median gap to be right within about 10%, and for a rounding step to show. */
const SAMPLES = 512;

/** The most values that a chunk samples, which only thousands of columns reach. */
const SAMPLED_VALUES = 2 ** 21;

/** A few values that recur are categories. This many, with no common step, are measurements that were repeated. */
const MEASURED_VALUES = 16;

function median(values: Float64Array | number[]): number | undefined {
  return Float64Array.from(values).sort()[values.length >> 1];
}

/**
 * A column's spread is the median gap between its sorted distinct values times the number of gaps: the
 * length that the values cover. Unlike a variance, it does not grow with the distance between clusters
 * or with a fill value, either of which would blur the clusters.
 */
export async function regularizationOf(
  { work, rows }: { work: Workspace; rows: Rows },
  covariance: Covariance,
  fraction: number,
): Promise<Regularization> {
  const { columns } = rows;
  const samples = Math.min(rows.rows, SAMPLES, Math.max(8, Math.floor(SAMPLED_VALUES / columns)));
  const chunkRows = 16384;
  const cost = (32 * samples * columns) / Math.min(chunkRows, rows.rows);
  const found = await work.run(
    "columnSpacings",
    rows,
    { cost, chunkRows },
    {
      samples,
      spreads: perChunk(columns),
      steps: perChunk(columns),
      distinct: perChunk(columns),
      copies: perChunk(columns),
      scratch: scratch(8 * samples * (columns + 2)),
    },
  );
  const spreads = new Float64Array(columns);
  const rounding = new Float64Array(columns);
  let [copies, isMeasured] = [Infinity, false];
  await inSlices(columns, 64 + found.spreads.length / columns, work.signal, (start, end) => {
    for (let j = start; j < end; j++) {
      const varied: number[] = [];
      for (let at = j; at < found.spreads.length; at += columns) {
        if (found.spreads[at] > 0) varied.push(at);
      }
      const usual = (values: Float64Array): number => median(varied.map((at) => values[at])) ?? 0;
      spreads[j] = usual(found.spreads);
      const step = usual(found.steps);
      if (varied.length > 0) copies = Math.min(copies, usual(found.copies));
      isMeasured ||= step === 0 && usual(found.distinct) >= MEASURED_VALUES;
      rounding[j] = (step * step) / 12;
    }
  });

  // A constant column adds the same to every component's density, so any variance will do for it.
  const typical = median(spreads.filter((spread) => spread > 0)) ?? 1;
  const spherical = covariance === "spherical";
  const ridge = spreads.map((own) => {
    const spread = spherical || own === 0 ? typical : own;
    // A normal distribution covers about √(2π) deviations.
    return (fraction * spread * spread) / (2 * Math.PI);
  });
  if (spherical) rounding.fill(total(rounding) / columns);
  // With fewer rows the scatter is singular.
  const leastRows = covariance === "full" ? columns + 1 : 2;
  return { covariance, ridge, rounding, leastRows, copies: isMeasured ? copies : 1 };
}
