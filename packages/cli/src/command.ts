// What a command tells the program about its algorithm.
import type { Clustering, DensePoints, EdgeList, Id } from "@shoal/data";
import type { RunOptions } from "@shoal/engine";
import type { ClusterEvent } from "@shoal/metrics";
import type { Option } from "commander";

/** One data set, or one step of one. */
export interface Part {
  readonly file: string;
  /** The step's time or name. */
  readonly time?: string | number;
  readonly size: number;
  readonly points?: DensePoints;
  readonly graph?: EdgeList;
  /** For a graph, its nodes. */
  readonly ids?: readonly string[];
  /** Each object's number among its file's rows, and its line. */
  readonly rowNumbers?: Int32Array;
  readonly lines?: Int32Array;
  /** Each object's known class, or "". */
  readonly truth?: readonly string[];
}

/** An algorithm's result, with the fields that the printers know. */
export interface Outcome extends Clustering {
  readonly ids?: readonly Id[];
  readonly centroids?: number[][];
  /** The label of each centroid, where that is not its index. */
  readonly clusters?: number[];
  readonly events?: ClusterEvent[];
  readonly components?: number;
  /** What the user should know before trusting the result. */
  readonly warnings?: string[];
  readonly iterations?: number;
  readonly converged?: boolean;
}

/** The algorithm's own flags that were given, under the API's names. The algorithm checks them. */
export type Settings = Readonly<Record<string, unknown>>;

interface Described {
  readonly name: string;
  readonly description: string;
  /** Arguments that show the command at work. */
  readonly example: string;
  /** Whether it takes `--edges`. */
  readonly takesEdges?: boolean;
  flags(): Option[];
}

export interface StaticCommand extends Described {
  readonly kind: "static";
  cluster(part: Part, settings: Settings, run: RunOptions): Promise<Outcome>;
}

export interface Model {
  readonly options: object;
  step(part: Part, k: number | undefined): Promise<Outcome>;
  save(): Promise<Uint8Array>;
}

export interface TemporalCommand extends Described {
  readonly kind: "temporal";
  /** A new model, or the saved one if there is one. */
  open(settings: Settings, run: RunOptions, saved: Uint8Array | undefined): Promise<Model>;
}

export type Command = StaticCommand | TemporalCommand;

/** A mistake in the arguments. The program exits with status 2. */
export class UsageError extends Error {}
