// How each column's values are spaced, from a bounded number of chunks.
import { SPACING } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { type Rows, type Workspace, scratch, sum } from "@shoal/engine/internal";

/** All are 0 for a column that seems constant. */
export interface Spacing {
  /**
   * The median gap between the sorted distinct values times the number of gaps: the length that the values
   * cover. Unlike a variance, it does not grow with the distance between clusters or with a fill value.
   */
  readonly spread: number;
  /** The step to which the values are rounded, or 0. */
  readonly step: number;
  /** The distinct values in a chunk's sample, and how often a typical one occurs there. */
  readonly distinct: number;
  readonly copies: number;
}

/** Spark's partitions are multiples of this. A larger chunk could bring the rows to its driver. */
const CHUNK_ROWS = 1024;

/** Chunks from all over the rows are measured, in case they are sorted. */
const MOST_CHUNKS = 8;

/** Enough values for a median gap to be right within about 10%. */
const SAMPLES = 512;

/** The most values that a chunk samples, which only thousands of columns reach. */
const SAMPLED_VALUES = 2 ** 21;

export function median(values: readonly number[]): number | undefined {
  return Float64Array.from(values).sort()[values.length >> 1];
}

/** The least gap is a step if it occurs at three places. Two or three values are not a scale, but clusters. */
function stepOf(chunks: readonly Float64Array[]): number {
  const least = Math.min(...chunks.map((found) => found[SPACING.step]));
  const starts = chunks
    .filter((found) => found[SPACING.step] <= 1.01 * least)
    .flatMap((found) => [...found.subarray(SPACING.starts).subarray(0, found[SPACING.steps])]);
  return new Set(starts).size >= 3 ? least : 0;
}

export async function spacingsOf(work: Workspace, rows: Rows): Promise<Spacing[]> {
  const { columns } = rows;
  const samples = Math.min(rows.rows, SAMPLES, Math.max(8, Math.floor(SAMPLED_VALUES / columns)));
  const period = CHUNK_ROWS * Math.ceil(rows.rows / CHUNK_ROWS / MOST_CHUNKS);
  const measured = Math.ceil(rows.rows / period);
  const width = columns * SPACING.length;
  const { spacings } = await work.run(
    "columnSpacings",
    rows,
    { cost: (32 * samples * columns * measured) / rows.rows, chunkRows: CHUNK_ROWS },
    {
      period,
      samples,
      spacings: sum(measured * width),
      scratch: scratch(8 * samples * (columns + 3)),
    },
  );
  const result: Spacing[] = [];
  await inSlices(columns, 256 * measured, work.signal, (start, end) => {
    for (let j = start; j < end; j++) {
      const chunks = Array.from({ length: measured }, (_, chunk) =>
        spacings.subarray(chunk * width + j * SPACING.length),
      ).filter((found) => found[SPACING.spread] > 0);
      const usual = (field: SPACING): number => median(chunks.map((found) => found[field])) ?? 0;
      result.push({
        spread: usual(SPACING.spread),
        step: stepOf(chunks),
        distinct: usual(SPACING.distinct),
        copies: usual(SPACING.copies),
      });
    }
  });
  return result;
}
