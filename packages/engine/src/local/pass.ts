// The first primitive on one machine: lays a pass out in shared memory, runs it and reduces it.
import { CHUNK_WORDS, type KernelName, encodeChunk, signatures } from "@shoal/core-wasm";
import { copyArray, copyInSlices, inSlices, pace } from "@shoal/data/internal";
import type { Output, SpanArgument } from "../workspace.js";
import { type Arena, type Block, aligned } from "./arena.js";
import { dispatch } from "./dispatch.js";
import { runChunk } from "./job.js";
import type { Pool } from "./pool.js";
import type { LocalRows, LocalTable } from "./resident.js";

/** Multiply-adds that repay a message to running workers, and that repay starting them. */
const WORTH_SENDING = 4e5;
export const WORTH_STARTING = 4e6;

/** In a pass up to this long, the calling thread stands in for one worker: waking them all would cost much of it. */
const WORTH_JOINING = 4e7;

/** Between what two threads write. A core fetches ahead to the end of a page, and would take lines from the other. */
const GAP_BYTES = 4096;

/** Chunks run in waves whose outputs stay under this, or one chunk for each thread if that is more. */
const WAVE_BYTES = 2 ** 25;

export interface Pass {
  readonly kernel: KernelName;
  readonly over: LocalRows | number;
  /** `firstRow` is the number of the first row, where these are one partition of more. */
  readonly cost:
    number | { readonly cost: number; readonly chunkRows: number; readonly firstRow?: number };
  readonly args: Readonly<Record<string, SpanArgument | number | undefined>>;
}

export interface Machine {
  readonly arena: Arena;
  /** Absent if everything runs on the calling thread. */
  readonly pool: Pool | undefined;
}

/** One argument's value for the first chunk, and how it steps. Outputs step within their wave. */
interface Slot {
  readonly base: number;
  readonly perChunk?: number;
  readonly perLane?: number;
  readonly inWave?: boolean;
}

/** A multiple of 16. The thread count plays no part, so sums always round the same way. */
export function chunkRowsFor(rows: number, cost: number, outputLength: number): number {
  const balanced = Math.min(16384, Math.max(rows / 32, 2e5 / cost));
  const quickToAbort = 4e7 / cost;
  const worthReducing = (8 * outputLength) / cost;
  return 16 * Math.ceil(Math.max(worthReducing, Math.min(balanced, quickToAbort)) / 16);
}

function isOutput(argument: SpanArgument | number | undefined): argument is Output {
  return typeof argument === "object" && "kind" in argument && "length" in argument;
}

export async function runPass(
  { arena, pool }: Machine,
  { kernel, over, cost, args }: Pass,
  signal?: AbortSignal,
): Promise<Record<string, Float64Array | number>> {
  const rows = typeof over === "number" ? over : over.rows;
  const rowCost = (typeof cost === "number" ? cost : cost.cost) + 8;
  const outputs: (Output & { name: string; offset: number })[] = [];
  let outputLength = 0;
  for (const name in args) {
    const argument = args[name];
    if (!isOutput(argument)) continue;
    outputs.push({ kind: argument.kind, length: argument.length, name, offset: outputLength });
    outputLength += argument.length;
  }
  const chunkRows =
    typeof cost === "number" ? chunkRowsFor(rows, rowCost, outputLength) : cost.chunkRows;
  const firstRow = typeof cost === "number" ? 0 : (cost.firstRow ?? 0);
  const chunks = Math.ceil(rows / chunkRows);
  const worthIt = rows * rowCost >= (pool?.running ? WORTH_SENDING : WORTH_STARTING);
  const workers = worthIt ? pool : undefined;
  const lanes = workers?.size ?? 1;
  const gap = workers ? GAP_BYTES : 0;
  const partialBytes = aligned(8 * outputLength) + (outputLength > 0 ? gap : 0);
  const waveChunks = Math.min(
    chunks,
    workers ? Math.max(lanes, Math.floor(WAVE_BYTES / partialBytes)) : 1,
  );

  const blocks: Block[] = [];
  const allocate = (bytes: number): number =>
    blocks[blocks.push(arena.allocate(bytes)) - 1].address;
  try {
    const partials = allocate(waveChunks * partialBytes);
    const totals = allocate(partialBytes);
    arena.kernels.clear(totals, outputLength);

    const descriptors = allocate(4 * CHUNK_WORDS * chunks);
    const words = arena.view(Int32Array, descriptors, CHUNK_WORDS * chunks);
    for (let chunk = 0; chunk < chunks; chunk++) {
      const start = chunk * chunkRows;
      const count = Math.min(chunkRows, rows - start);
      const described =
        typeof over === "number"
          ? { start, rows: count, columns: 0, single: false, values: 0, indptr: 0, indices: 0 }
          : over.chunk(start, count);
      words.set(encodeChunk({ ...described, start: firstRow + start }), chunk * CHUNK_WORDS);
    }

    const slots: Slot[] = [{ base: descriptors, perChunk: 4 * CHUNK_WORDS }];
    for (const name in signatures[kernel]) {
      const argument = args[name] ?? 0;
      const output = isOutput(argument) && outputs.find((candidate) => candidate.name === name);
      if (output) {
        slots.push({ base: partials + 8 * output.offset, perChunk: partialBytes, inWave: true });
      } else if (typeof argument === "number") {
        slots.push({ base: argument });
      } else if (ArrayBuffer.isView(argument)) {
        const base = allocate(argument.byteLength);
        await copyInSlices(arena.view(Uint8Array, base, argument.byteLength), argument, signal);
        slots.push({ base });
      } else if (argument.kind === "scratch") {
        const perLane = aligned(argument.bytes) + gap;
        slots.push({ base: allocate(lanes * perLane), perLane });
      } else if (argument.kind === "whole") {
        slots.push({ base: (argument.table as LocalTable).address });
      } else {
        const { address, width, type } = argument as LocalTable;
        slots.push({ base: address, perChunk: chunkRows * width * type.BYTES_PER_ELEMENT });
      }
    }

    const results = outputs.map(
      ({ kind, length }) => new Float64Array(kind === "sum" ? length : chunks * length),
    );
    const perChunk = slots.map((slot) => slot.perChunk ?? 0);
    const perLane = slots.map((slot) => slot.perLane ?? 0);
    for (let first = 0; first < chunks; first += waveChunks) {
      const end = Math.min(chunks, first + waveChunks);
      const base = slots.map((slot) => slot.base - (slot.inWave ? first * partialBytes : 0));
      const job = {
        kernel,
        first,
        end,
        base,
        perChunk,
        perLane,
        partials,
        partialBytes,
        outputLength,
      };
      if (workers) {
        await dispatch(arena.kernels, workers, job, rows * rowCost <= WORTH_JOINING, signal);
      } else {
        await pace(signal);
        runChunk(arena.kernels, job, first, 0);
      }
      await inSlices(outputLength > 0 ? end - first : 0, outputLength, signal, (from, to) => {
        for (let slot = from; slot < to; slot++) {
          outputs.forEach(({ kind, length, offset }, i) => {
            const partial = partials + slot * partialBytes + 8 * offset;
            if (kind === "sum") arena.kernels.fold(totals + 8 * offset, partial, length);
            else results[i].set(arena.view(Float64Array, partial, length), (first + slot) * length);
          });
        }
      });
    }
    const result: Record<string, Float64Array | number> = { chunkRows };
    outputs.forEach(({ name, kind, length, offset }, i) => {
      if (kind === "sum")
        copyArray(results[i], arena.view(Float64Array, totals + 8 * offset, length));
      result[name] = results[i];
    });
    return result;
  } finally {
    for (const block of blocks) arena.free(block);
  }
}
