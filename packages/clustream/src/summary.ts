// Weighted centres that stand for a set of points: records of weight, spread and mean.
import { SUMMARY, summaryScratchBytes } from "@shoal/core-wasm";
import type { Random } from "@shoal/data";
import { type Rows, type Workspace, perChunk, scratch } from "@shoal/engine/internal";
import { joinCentroids, splitCentroids } from "@shoal/kmeans/internal";

/** Each chunk shrinks to q centres, so it must have many times that. */
function plan(q: number, columns: number, random: Random) {
  const chunkRows = 2 ** Math.ceil(Math.log2(Math.max(1000, 8 * q)));
  return {
    sizing: { cost: (q * (columns + 8)) / 4, chunkRows },
    args: {
      q,
      seed: random.below(2 ** 31),
      out: perChunk(q * (columns + SUMMARY.mean)),
      scratch: scratch(summaryScratchBytes(chunkRows, q, columns)),
    },
  };
}

function withoutUnused(records: Float64Array, columns: number): Float64Array {
  return joinCentroids(
    splitCentroids(records, columns + SUMMARY.mean).filter((record) => record[SUMMARY.weight] > 0),
  );
}

/** At most q centres for the given ones. Weight, mean and total spread are preserved. */
export async function condense(
  work: Workspace,
  records: Float64Array,
  columns: number,
  q: number,
  random: Random,
): Promise<Float64Array> {
  const stride = columns + SUMMARY.mean;
  while (records.length > q * stride) {
    const { sizing, args } = plan(q, columns, random);
    const { out } = await work.run("summariseRecords", records.length / stride, sizing, {
      ...args,
      records,
      columns,
    });
    records = withoutUnused(out, columns);
  }
  return records;
}

/** At most q centres for dense rows. */
export async function summarise(
  work: Workspace,
  rows: Rows,
  q: number,
  random: Random,
): Promise<Float64Array> {
  const { sizing, args } = plan(Math.min(q, rows.rows), rows.columns, random);
  const { out } = await work.run("summariseRows", rows, sizing, args);
  return condense(work, withoutUnused(out, rows.columns), rows.columns, q, random);
}
