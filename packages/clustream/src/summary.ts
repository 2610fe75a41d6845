// Weighted centres that stand for a set of points: records of weight, spread and mean.
import { SUMMARY, summaryScratchBytes } from "@shoal/core-wasm";
import type { Random } from "@shoal/data";
import {
  type Output,
  type Rows,
  type Scratch,
  type Table,
  type Workspace,
  perChunk,
  scratch,
} from "@shoal/engine/internal";
import { joinCentroids, splitCentroids } from "@shoal/kmeans/internal";

/** A pass draws seeds worth at most about this many multiply-adds a chunk, so that an abort is prompt. */
const PASS_COST = 1e8;

interface Pass {
  readonly sizing: { readonly cost: number; readonly chunkRows: number };
  readonly args: Readonly<Record<"q" | "seed" | "drawn" | "drawTo", number>> & {
    readonly out: Output;
    readonly scratch: Scratch | Table;
  };
}

/** Shrinks each chunk of `count` rows to q centres, so a chunk must have many times that. */
async function shrinkChunks(
  work: Workspace,
  count: number,
  columns: number,
  q: number,
  random: Random,
  run: (pass: Pass) => Promise<{ out: Float64Array }>,
): Promise<Float64Array> {
  const chunkRows = 2 ** Math.ceil(Math.log2(Math.max(1000, 8 * q)));
  const lot = Math.min(q, Math.ceil(PASS_COST / Math.min(count, chunkRows) / (columns + 8)));
  const sizing = { cost: (lot * (columns + 8)) / 4, chunkRows };
  const seed = random.below(2 ** 31);
  const table = lot < q ? work.table(Float64Array, count, columns + 4) : undefined;
  const room = table ?? scratch(summaryScratchBytes(chunkRows, q, columns));
  for (let drawn = 0; ; drawn += lot) {
    const drawTo = Math.min(q, drawn + lot);
    const output = perChunk(drawTo < q ? 1 : q * (columns + SUMMARY.mean));
    const { out } = await run({
      sizing,
      args: { q, seed, drawn, drawTo, out: output, scratch: room },
    });
    if (drawTo < q) continue;
    table?.release();
    return withoutUnused(out, columns);
  }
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
    const count = records.length / stride;
    records = await shrinkChunks(work, count, columns, q, random, ({ sizing, args }) =>
      work.run("summariseRecords", count, sizing, { ...args, records, columns }),
    );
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
  const { rows: count, columns } = rows;
  const records = await shrinkChunks(work, count, columns, Math.min(q, count), random, (pass) =>
    work.run("summariseRows", rows, pass.sizing, pass.args),
  );
  return condense(work, records, columns, q, random);
}
