import type { Id } from "@shoal/data";
import type { Outcome, Part } from "../command.js";
import type { Quality } from "./quality.js";

/** What is known of a run once its input is open. */
export interface Heading {
  readonly algorithm: string;
  readonly temporal: boolean;
  readonly columns: readonly string[];
  /** The input's own names for its id and time columns. */
  readonly roles: Readonly<Record<string, string>>;
}

/** One clustered part. Centroids are in the input's units. */
export interface Finding {
  readonly heading: Heading;
  readonly part: Part;
  readonly outcome: Outcome;
  readonly ids: readonly Id[] | undefined;
  readonly quality: Quality | undefined;
}

export interface Printer {
  add(finding: Finding): Promise<void> | void;
  /** `quality` is the mean over the parts. */
  finish(quality: Quality | undefined): Promise<void> | void;
}
