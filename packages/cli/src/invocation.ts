// One run of a command: its arguments, its engine and its outputs.
import type { RunOptions } from "@shoal/engine";
import type { SparkEngine } from "@shoal/spark";
import type { Command, Settings } from "./command.js";
import type { Flags } from "./flags.js";
import type { Sink } from "./output/sink.js";
import type { ReportFile } from "./report/page.js";

export interface Invocation {
  readonly command: Command;
  readonly files: readonly string[];
  readonly settings: Settings;
  readonly flags: Flags;
  readonly signal: AbortSignal;
}

/** How a run is carried out, and where its results go. */
export interface Surroundings {
  readonly run: RunOptions;
  /** Present if Spark reads the input. */
  readonly spark?: SparkEngine;
  readonly sink: Sink;
  readonly report: ReportFile | undefined;
  readonly onRead: ((bytes: number) => void) | undefined;
}
