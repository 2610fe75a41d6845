// What the command hands to the page that draws it. All of it is JSON.

export interface Dot {
  readonly x: number;
  readonly y: number;
  /** −1 is noise, here and in `sizes` and `flows`. */
  readonly cluster: number;
  readonly strength?: number;
  readonly name?: string;
}

export interface Branch {
  readonly size: number;
  readonly cluster?: number;
  readonly gain?: number;
  readonly children?: readonly Branch[];
}

/** The parts of a result that only some algorithms have. */
export interface Extras {
  readonly forgettingFactor?: number;
  readonly costs?: readonly { readonly k: number; readonly cost: number }[];
  readonly tree?: Branch;
  readonly history?: readonly number[];
  readonly topTerms?: readonly string[][];
}

export interface Step extends Extras {
  readonly time: string;
  readonly headline: string;
  /** The choice of method, events and quality, in words. */
  readonly notes: readonly string[];
  /** By ascending label, and then the noise if there is any. */
  readonly sizes: readonly { readonly cluster: number; readonly size: number }[];
  /** How many objects came from each cluster of the step before. */
  readonly flows: readonly { readonly from: number; readonly to: number; readonly size: number }[];
  /** How many objects the dots are a sample of. */
  readonly objects: number;
  readonly dots: readonly Dot[];
  /** For a network, edges between dots. The page then lays the dots out. */
  readonly links?: readonly (readonly [number, number])[];
  readonly microClusters?: readonly {
    readonly x: number;
    readonly y: number;
    readonly weight: number;
  }[];
  /** Null is unbounded. */
  readonly tiles?: readonly Readonly<Record<"x1" | "x2" | "y1" | "y2", number | null>>[];
}

export interface Report {
  readonly algorithm: string;
  readonly file: string;
  /** The name of the steps' time, if there are steps. */
  readonly time?: string;
  /** With one column the second axis is only jitter, and has no name. */
  readonly axes: readonly [string, string | null];
  /** Steps that were left out at the start of a long run. */
  readonly omitted: number;
  readonly steps: readonly Step[];
}
