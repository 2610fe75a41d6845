// A pass in shared memory: its chunks, its arguments and its outputs.
import { CHUNK_WORDS, type KernelName, encodeChunk, isChecked, signatures } from "@shoal/core-wasm";
import type { NumberArray } from "@shoal/data";
import { copyArray, copyInSlices, inSlices } from "@shoal/data/internal";
import type { ArrayType, Output, SpanArgument } from "../workspace.js";
import { type Arena, type Block, aligned } from "./arena.js";
import { extentsOf } from "./extents.js";
import type { Wave } from "./job.js";
import type { LocalRows, LocalTable } from "./resident.js";

/** So few numbers are copied or added up without a pause, which would take longer than the work. */
const BRIEF = 512;

/** Longer outputs are cleared, added and copied in slices. */
const LONG = 65536;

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

function isOutput(argument: Pass["args"][string]): argument is Output {
  return typeof argument === "object" && "kind" in argument && "length" in argument;
}

export function outputLengthOf({ args }: Pass): number {
  let length = 0;
  for (const name in args) {
    const argument = args[name];
    if (isOutput(argument)) length += argument.length;
  }
  return length;
}

/** What a pass needs for each thread that works on it: scratch memory, and one chunk's outputs. */
export function laneBytesOf(pass: Pass): number {
  let bytes = 8 * outputLengthOf(pass);
  for (const name in pass.args) {
    const argument = pass.args[name];
    if (typeof argument === "object" && "bytes" in argument) bytes += argument.bytes;
  }
  return bytes;
}

interface PlacedOutput extends Output {
  readonly name: string;
  /** Its place among the kernel's arguments, and among a chunk's outputs in bytes. */
  readonly slot: number;
  readonly offset: number;
  readonly result: Float64Array;
}

export type Copy = (signal: AbortSignal | undefined) => Promise<void>;

export class PassLayout {
  readonly chunks: number;
  readonly waveChunks: number;
  readonly #outputLength: number;
  readonly #gap: number;
  readonly #partialBytes: number;
  readonly #blocks: Block[] = [];
  readonly #outputs: PlacedOutput[] = [];
  /** For each of the kernel's arguments: see `Wave`. */
  readonly #base: number[] = [];
  readonly #perChunk: number[] = [];
  readonly #perLane: number[] = [];
  /** The sums so far. The outputs of a wave's chunks follow them. */
  #totals = 0;

  /** Without `lanes`, the chunks run one by one on this thread. */
  constructor(
    private readonly arena: Arena,
    private readonly pass: Pass,
    private readonly rows: number,
    private readonly chunkRows: number,
    readonly lanes: number | undefined,
  ) {
    this.chunks = Math.ceil(rows / chunkRows);
    this.#outputLength = outputLengthOf(pass);
    this.#gap = lanes ? GAP_BYTES : 0;
    this.#partialBytes = aligned(8 * this.#outputLength) + (this.#outputLength > 0 ? this.#gap : 0);
    this.waveChunks = lanes
      ? Math.min(this.chunks, Math.max(lanes, Math.floor(WAVE_BYTES / this.#partialBytes)))
      : 1;
  }

  #allocate(bytes: number): number {
    const block = this.arena.allocate(bytes);
    this.#blocks.push(block);
    return block.address;
  }

  #addArgument(base: number, perChunk = 0, perLane = 0): void {
    this.#base.push(base);
    this.#perChunk.push(perChunk);
    this.#perLane.push(perLane);
  }

  #describeChunks(address: number): void {
    const { over, cost } = this.pass;
    const words = this.arena.view(Int32Array, address, CHUNK_WORDS * this.chunks);
    for (let chunk = 0; chunk < this.chunks; chunk++) {
      const start = chunk * this.chunkRows;
      const rows = Math.min(this.chunkRows, this.rows - start);
      const described =
        typeof over === "number"
          ? { start, rows, columns: 0, single: false, values: 0, indptr: 0, indices: 0 }
          : over.chunk(start, rows);
      if (typeof cost === "object") described.start += cost.firstRow ?? 0;
      words.set(encodeChunk(described), chunk * CHUNK_WORDS);
    }
    this.#addArgument(address, 4 * CHUNK_WORDS);
  }

  #addOutput(name: string, { kind, length }: Output): void {
    const last = this.#outputs.at(-1);
    const offset = last ? last.offset + 8 * last.length : 0;
    const result = new Float64Array(kind === "sum" ? length : this.chunks * length);
    this.#outputs.push({ kind, length, name, slot: this.#base.length, offset, result });
    this.#addArgument(this.#totals + this.#partialBytes + offset, this.#partialBytes);
  }

  #addArray(array: NumberArray, copies: Copy[]): void {
    const address = this.#allocate(array.byteLength);
    const target = this.arena.view(
      array.constructor as ArrayType<NumberArray>,
      address,
      array.length,
    );
    if (array.length <= BRIEF) target.set(array);
    else copies.push((signal) => copyInSlices(target, array, signal));
    this.#addArgument(address);
  }

  #addSpan(name: string, argument: Exclude<SpanArgument, NumberArray>): void {
    if (argument.kind === "table") {
      const { address, width, type } = argument as LocalTable;
      this.#addArgument(address, this.chunkRows * width * type.BYTES_PER_ELEMENT);
    } else if (argument.kind === "whole") {
      this.#addArgument((argument.table as LocalTable).address);
    } else if (argument.kind === "scratch") {
      const perLane = aligned(argument.bytes) + this.#gap;
      this.#addArgument(this.#allocate((this.lanes ?? 1) * perLane), 0, perLane);
    } else {
      this.#addOutput(name, argument);
    }
  }

  /** Lays everything out, and gives the copies that are too long to make at once. */
  place(): Copy[] {
    const { kernel, args } = this.pass;
    const outputBytes = (1 + this.waveChunks) * this.#partialBytes;
    this.#totals = this.#allocate(outputBytes + 4 * CHUNK_WORDS * this.chunks);
    this.#describeChunks(this.#totals + outputBytes);
    const copies: Copy[] = [];
    const clear = (from: number, to: number): void =>
      this.arena.kernels.clear(this.#totals + 8 * from, to - from);
    if (this.#outputLength <= LONG) clear(0, this.#outputLength);
    else copies.push((signal) => inSlices(this.#outputLength, 1, signal, clear));
    for (const name in signatures[kernel]) {
      const argument = args[name] ?? 0;
      if (typeof argument === "number") this.#addArgument(argument);
      else if (ArrayBuffer.isView(argument)) this.#addArray(argument, copies);
      else this.#addSpan(name, argument);
    }
    return copies;
  }

  /** Every wave writes its outputs to the same place. */
  wave(first: number): Wave {
    const partialBytes = this.#partialBytes;
    const base = this.#base.slice();
    if (first > 0) for (const { slot } of this.#outputs) base[slot] -= first * partialBytes;
    return {
      kernel: this.pass.kernel,
      first,
      end: Math.min(this.chunks, first + this.waveChunks),
      base,
      perChunk: this.#perChunk,
      perLane: this.#perLane,
      partials: this.#totals + partialBytes,
      partialBytes,
      outputLength: this.#outputLength,
      memoryBytes: this.arena.reservedBytes,
      extents: isChecked(this.arena.kernels) ? extentsOf(this.pass, this.chunkRows) : undefined,
    };
  }

  /** Takes in the numbers from `from` up to `to` of one output of the wave's chunk at `place`. */
  #reducePart(wave: Wave, place: number, output: PlacedOutput, from: number, to: number): void {
    const { arena } = this;
    const offset = output.offset + 8 * from;
    const partial = wave.partials + place * wave.partialBytes + offset;
    if (output.kind === "sum")
      return arena.kernels.addTo(this.#totals + offset, partial, to - from);
    const at = (wave.first + place) * output.length + from;
    output.result.set(arena.view(Float64Array, partial, to - from), at);
  }

  #reduceChunks(wave: Wave, from: number, to: number): void {
    for (let place = from; place < to; place++) {
      for (let i = 0; i < this.#outputs.length; i++) {
        this.#reducePart(wave, place, this.#outputs[i], 0, this.#outputs[i].length);
      }
    }
  }

  async #reduceLongChunks(wave: Wave, signal: AbortSignal | undefined): Promise<void> {
    for (let place = 0; place < wave.end - wave.first; place++) {
      for (const output of this.#outputs) {
        await inSlices(output.length, 1, signal, (from, to) =>
          this.#reducePart(wave, place, output, from, to),
        );
      }
    }
  }

  /** Takes in the wave's outputs, in chunk order. */
  reduce(wave: Wave, signal: AbortSignal | undefined): Promise<void> | void {
    const count = wave.end - wave.first;
    if (count * this.#outputLength <= BRIEF) return this.#reduceChunks(wave, 0, count);
    if (this.#outputLength > LONG) return this.#reduceLongChunks(wave, signal);
    return inSlices(count, this.#outputLength, signal, (from, to) =>
      this.#reduceChunks(wave, from, to),
    );
  }

  async results(signal: AbortSignal | undefined): Promise<Record<string, Float64Array | number>> {
    const results: Record<string, Float64Array | number> = { chunkRows: this.chunkRows };
    for (let i = 0; i < this.#outputs.length; i++) {
      const { name, kind, length, offset, result } = this.#outputs[i];
      results[name] = result;
      if (kind !== "sum") continue;
      const totals = this.arena.view(Float64Array, this.#totals + offset, length);
      if (length <= LONG) copyArray(result, totals);
      else await copyInSlices(result, totals, signal);
    }
    return results;
  }

  free(): void {
    while (this.#blocks.length > 0) this.arena.free(this.#blocks.pop() as Block);
  }
}
