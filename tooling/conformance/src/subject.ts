import type { Clustering, Points } from "@shoal/data";
import type { RunOptions } from "@shoal/engine";

export interface Found extends Clustering {
  readonly centroids?: number[][];
  readonly iterations?: number;
  readonly converged?: boolean;
  readonly inertia?: number;
}

/** `k` is always given. An algorithm that finds k itself ignores it. */
export type Options = RunOptions & {
  readonly k: number;
  readonly maxIterations?: number;
  readonly metric?: "cosine" | "haversine";
};

/** An algorithm as the suite sees it. A model over time takes its first step. */
export interface PointSubject {
  readonly name: string;
  cluster(points: Points, options: Options): Promise<Found>;
  /** Enough rows, of 8 columns, that the work goes to workers. */
  readonly manyRows: number;
  /** Whether it chooses the number of clusters itself. */
  readonly findsK?: boolean;
  /** Whether the origin matters to it, as under cosine or dot products. */
  readonly dependsOnOrigin?: boolean;
  /** Whether it takes the metrics "cosine" and "haversine". */
  readonly takesMetric?: boolean;
  /** Whether it takes `maxIterations` and labels each row by its nearest centroid. */
  readonly lloydLike?: boolean;
}
