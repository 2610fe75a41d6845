// What the harness and a contender's process exchange. python/harness.py is the other reader.
import { closeSync, openSync, readSync, statSync } from "node:fs";

export const ARRAY_TYPES = { float64: Float64Array, float32: Float32Array, int32: Int32Array };
export type BenchArray = Float64Array | Float32Array | Int32Array;
export type Scores = Record<string, number>;

export interface Order {
  readonly module: string;
  readonly entry: string;
  readonly arrays: Record<string, { path: string; type: keyof typeof ARRAY_TYPES }>;
  readonly parameters: object;
  readonly warmups: number;
  readonly repeats: number;
}

export interface Measurement {
  readonly seconds: number[];
  /** The whole process at its largest: runtime, input, result and all. */
  readonly peakBytes: number;
  /** The size of Node before it loaded anything. */
  readonly idleBytes?: number;
  readonly scores: Scores;
  /** The longest that the event loop was held up, to within 5 ms, in any run. */
  readonly stallMs?: number;
}

/** One contender on one input. Only `run` is timed. */
export interface Trial<Result> {
  prepare?(): unknown;
  run(): Result | Promise<Result>;
  score(result: Result): Scores | Promise<Scores>;
}

export function readArray({ path, type }: Order["arrays"][string]): BenchArray {
  const bytes = new Uint8Array(statSync(path).size);
  const file = openSync(path, "r");
  for (let at = 0; at < bytes.length;)
    at += readSync(file, bytes, at, Math.min(2 ** 30, bytes.length - at), at);
  closeSync(file);
  return new ARRAY_TYPES[type](bytes.buffer);
}
