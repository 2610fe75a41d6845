// Ward's mergers of clusters of points, and an estimate of the silhouette at each level. The estimate takes
// root mean square distances for mean ones, since those follow from sums that add up when clusters merge.
import { type Labelling, inSlices } from "@shoal/data/internal";
import { squaredDistance } from "@shoal/linalg/internal";

interface Cluster {
  size: number;
  readonly mean: Float64Array;
  /** For each point, the sum of its squared distances to the members. */
  readonly squares: Float64Array;
}

export class Merger {
  /** The nearest other cluster of each point, where it is known. */
  readonly #next: (Cluster | undefined)[];

  private constructor(
    private clusters: Cluster[],
    /** Each point's cluster. */
    private readonly homes: Cluster[],
    private readonly signal: AbortSignal | undefined,
  ) {
    this.#next = homes.map(() => undefined);
  }

  /** No cluster may be empty. */
  static async of(
    points: Float64Array[],
    { labels, k }: Labelling,
    signal: AbortSignal | undefined,
  ): Promise<Merger> {
    const columns = points[0].length;
    const clusters = Array.from({ length: k }, () => ({
      size: 0,
      mean: new Float64Array(columns),
      squares: new Float64Array(points.length),
    }));
    const homes = Array.from(labels, (label) => clusters[label]);
    homes.forEach((home, row) => {
      home.size++;
      for (let j = 0; j < columns; j++) home.mean[j] += (points[row][j] - home.mean[j]) / home.size;
    });
    await inSlices(k, points.length * columns, signal, (start, end) => {
      for (const cluster of clusters.slice(start, end)) {
        const { size, mean, squares } = cluster;
        let scatter = 0;
        for (let row = 0; row < points.length; row++) {
          squares[row] = squaredDistance(points[row], mean);
          if (homes[row] === cluster) scatter += squares[row];
        }
        for (let row = 0; row < points.length; row++) squares[row] = size * squares[row] + scatter;
      }
    });
    return new Merger(clusters, homes, signal);
  }

  #nextTo(row: number): Cluster {
    const home = this.homes[row];
    let next = home;
    let least = Infinity;
    for (const other of this.clusters) {
      if (other === home || other.squares[row] >= least * other.size) continue;
      next = other;
      least = other.squares[row] / other.size;
    }
    return next;
  }

  /** It needs two clusters or more. A point that is alone in its cluster scores 0. */
  async silhouette(): Promise<number> {
    const { clusters, homes } = this;
    let total = 0;
    await inSlices(homes.length, 2 * clusters.length, this.signal, (start, end) => {
      for (let row = start; row < end; row++) {
        const home = homes[row];
        if (home.size === 1) continue;
        const next = (this.#next[row] ??= this.#nextTo(row));
        const inside = Math.sqrt(home.squares[row] / (home.size - 1));
        const outside = Math.sqrt(next.squares[row] / next.size);
        total += (outside - inside) / (Math.max(inside, outside) || 1);
      }
    });
    return total / homes.length;
  }

  /** Merges the two clusters whose union adds least to the inertia. */
  async mergeClosest(): Promise<void> {
    const { clusters } = this;
    let [kept, lost, least] = [clusters[0], clusters[1], Infinity];
    await inSlices(
      clusters.length,
      clusters.length * kept.mean.length,
      this.signal,
      (start, end) => {
        for (let i = start; i < end; i++) {
          for (let j = 0; j < i; j++) {
            const [a, b] = [clusters[j], clusters[i]];
            const cost = (squaredDistance(a.mean, b.mean) * a.size * b.size) / (a.size + b.size);
            if (cost < least) [kept, lost, least] = [a, b, cost];
          }
        }
      },
    );
    kept.size += lost.size;
    lost.mean.forEach(
      (entry, j) => (kept.mean[j] += ((entry - kept.mean[j]) * lost.size) / kept.size),
    );
    // A union is no nearer than the nearer of its parts, so the other points keep their next cluster.
    for (let row = 0; row < this.homes.length; row++) {
      kept.squares[row] += lost.squares[row];
      if (this.homes[row] === lost) this.homes[row] = kept;
      if (this.#next[row] === kept || this.#next[row] === lost) this.#next[row] = undefined;
    }
    this.clusters = clusters.filter((cluster) => cluster !== lost);
  }
}
