// The first primitive on one machine: decides who runs a pass, and takes it through its waves.
import { pace } from "@shoal/data/internal";
import type { Arena } from "./arena.js";
import { dispatch } from "./dispatch.js";
import { runChunk } from "./job.js";
import { type Pass, PassLayout, outputLengthOf } from "./layout.js";
import type { Pool } from "./pool.js";

/** Multiply-adds that repay a message to running workers, and that repay starting them. */
const WORTH_SENDING = 4e5;
export const WORTH_STARTING = 4e6;

/** In a pass up to this long, the calling thread stands in for one worker: waking them all would cost much of it. */
const WORTH_JOINING = 4e7;

export interface Machine {
  readonly arena: Arena;
  /** Absent if everything runs on the calling thread. */
  readonly pool: Pool | undefined;
}

/** A multiple of 16. The thread count plays no part, so sums always round the same way. */
export function chunkRowsFor(rows: number, cost: number, outputLength: number): number {
  const balanced = Math.min(16384, Math.max(rows / 32, 2e5 / cost));
  const quickToAbort = 4e7 / cost;
  const worthReducing = (8 * outputLength) / cost;
  return 16 * Math.ceil(Math.max(worthReducing, Math.min(balanced, quickToAbort)) / 16);
}

export async function runPass(
  { arena, pool }: Machine,
  pass: Pass,
  signal?: AbortSignal,
): Promise<Record<string, Float64Array | number>> {
  const { over, cost } = pass;
  const rows = typeof over === "number" ? over : over.rows;
  const rowCost = (typeof cost === "number" ? cost : cost.cost) + 8;
  const chunkRows =
    typeof cost === "number" ? chunkRowsFor(rows, rowCost, outputLengthOf(pass)) : cost.chunkRows;
  const workers =
    pool && rows * rowCost >= WORTH_SENDING && (pool.running || rows * rowCost >= WORTH_STARTING)
      ? pool
      : undefined;
  const layout = new PassLayout(arena, pass, rows, chunkRows, workers?.size);
  try {
    for (const copy of layout.place()) await copy(signal);
    for (let first = 0; first < layout.chunks; first += layout.waveChunks) {
      const wave = layout.wave(first);
      if (workers) {
        await dispatch(arena.kernels, workers, wave, rows * rowCost <= WORTH_JOINING, signal);
      } else {
        await pace(signal);
        runChunk(arena.kernels, wave, first, 0);
      }
      await layout.reduce(wave, signal);
    }
    return layout.results();
  } finally {
    layout.free();
  }
}
