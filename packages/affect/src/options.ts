import type { DensePoints, Id, SparsePoints } from "@shoal/data";
import {
  type Checked,
  check,
  checkOptions,
  integer,
  invalidOption,
  oneOf,
  optional,
} from "@shoal/data/internal";
import { runSchema } from "@shoal/engine/internal";
import { graphSettings } from "@shoal/neighbours/internal";
import type { CutOptions } from "@shoal/spectral";
import { type Origin, cutSchema, originSchema } from "@shoal/spectral/internal";

/** The smoothed similarities of one round, for a method of your own. */
export interface Smoothed {
  /** The number of objects: those present, in input order, and then any absentees that take part. */
  readonly size: number;
  readonly ids: readonly Id[] | undefined;
  readonly k: number;
  /** The clusters so far, with −1 for newcomers. */
  readonly labels: Int32Array | undefined;
  /** One entry of the smoothed matrix. */
  similarity(i: number, j: number): number;
  /** The whole matrix, if it is sparse. */
  readonly matrix?: SparsePoints;
  /** Otherwise, points whose dot products are the matrix, but for its small negative part. */
  readonly points?: DensePoints;
}

/** Gives a label of any type for each object. */
export type ClusteringMethod = (
  smoothed: Smoothed,
) => ArrayLike<unknown> | Promise<ArrayLike<unknown>>;

export type Filter = "flat" | "linear" | "quadratic";

export interface AffectOptions extends CutOptions {
  /** Required, unless `maxClusters` is given. */
  readonly k?: number;
  /** Choose k at each step from this range. `minClusters` is 2 by default. */
  readonly minClusters?: number;
  readonly maxClusters?: number;
  /** What k is chosen by. Default: "silhouette" for points, "modularity" for graphs. */
  readonly criterion?: "silhouette" | "modularity";
  /** Whether to try only the k that a quick clustering suggests (the default), or each of the range. */
  readonly kSearch?: "guided" | "exhaustive";
  /** Default: "kmeans" for dot products of points, "spectral" for graphs. */
  readonly method?: "kmeans" | "spectral" | ClusteringMethod;
  /**
   * "predictive" (the default), the paper's "adaptive", a fixed α, a filter's name, or its weights from
   * the present step back.
   */
  readonly forgetting?: "predictive" | "adaptive" | number | Filter | readonly number[];
  /** How many steps a named filter spans, the present one included. Default 5. */
  readonly filterLength?: number;
  /** For how many missed steps an object is remembered. Default: 50 for graphs, 0 for points. */
  readonly memory?: number;
  /** The most rounds of estimating α and clustering. Default 3. */
  readonly rounds?: number;
  /** The most columns kept of the smoothed dot products. Default: from the data's shape. */
  readonly maxRank?: number;
  /** What dot products of points are taken about. Default "auto". */
  readonly origin?: Origin;
}

const isWeight = (value: unknown): boolean => Number.isFinite(value) && Number(value) >= 0;

const settingsSchema = {
  k: optional(integer(1)),
  minClusters: optional(integer(2)),
  maxClusters: optional(integer(2)),
  criterion: optional(oneOf("silhouette", "modularity")),
  kSearch: optional(oneOf("guided", "exhaustive")),
  method: optional((value, name): AffectOptions["method"] =>
    typeof value === "function"
      ? (value as ClusteringMethod)
      : oneOf("kmeans", "spectral")(value === "k-means" ? "kmeans" : value, name),
  ),
  forgetting: optional(
    check<NonNullable<AffectOptions["forgetting"]>>(
      '"predictive", "adaptive", a number from 0 to 1, "flat", "linear", "quadratic", or weights of at least 0 with the first above 0',
      (value) =>
        Array.isArray(value)
          ? value.every(isWeight) && value[0] > 0
          : ["predictive", "adaptive", "flat", "linear", "quadratic"].includes(value as string) ||
            (isWeight(value) && Number(value) <= 1),
    ),
    "predictive",
  ),
  filterLength: optional(integer(1), 5),
  // JSON has no Infinity.
  memory: optional((value, name) =>
    integer(0)(value === Infinity ? Number.MAX_SAFE_INTEGER : value, name),
  ),
  rounds: optional(integer(1), 3),
  maxRank: optional(integer(1, 1024)),
  ...cutSchema,
  ...originSchema,
  ...runSchema,
};

export type Settings = Checked<typeof settingsSchema>;

export function checkSettings(options: unknown): Settings {
  const settings = checkOptions(settingsSchema, options);
  const { k, minClusters = 2, maxClusters, forgetting } = settings;
  if (maxClusters === undefined) integer(1)(k, "k");
  else if (k !== undefined) throw invalidOption("k", "left out when maxClusters is given", k);
  if (settings.minClusters !== undefined || maxClusters !== undefined)
    integer(minClusters)(maxClusters, "maxClusters");
  graphSettings(settings, "dot");
  return typeof forgetting === "object" ? { ...settings, forgetting: [...forgetting] } : settings;
}

/** The weights of a finite impulse response filter from the present step back, if there is one. */
export function filterOf({ forgetting, filterLength }: Settings): readonly number[] | undefined {
  if (typeof forgetting === "object") return forgetting;
  if (typeof forgetting === "number" || forgetting === "predictive" || forgetting === "adaptive")
    return undefined;
  const power = { flat: 0, linear: 1, quadratic: 2 }[forgetting];
  return Array.from({ length: filterLength }, (_, age) => (filterLength - age) ** power);
}
