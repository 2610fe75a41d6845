import { Chunk } from "../base/chunk";
import { TILE, nextTileDistances, tileResults } from "../base/distances";
import { SILHOUETTE } from "./layout";
import { Span } from "../base/span";

/**
 * Shows every row one batch of k reference points. Over the batches the references come sorted by
 * label, and `closes[i]` is the size of the cluster whose last member is reference i, else 0.
 * A row's `state` is laid out by SILHOUETTE.
 */
export function silhouetteBatch(
  chunk: Chunk,
  references: Span<f64>,
  k: i32,
  referenceLabels: Span<i32>,
  closes: Span<i32>,
  isFirst: i32,
  labels: Span<i32>,
  state: Span<f64>,
  scratch: Span<i32>,
): void {
  const results = tileResults(scratch);
  for (let first = 0; first < chunk.rows; first += TILE) {
    const count = nextTileDistances(chunk, first, references, k, scratch);
    for (let i = 0; i < k * TILE; i += 2) results.setVector(i, f64x2.sqrt(results.vector(i)));
    for (let lane = 0; lane < count; lane++) {
      const own = state.from(SILHOUETTE.width * (first + lane));
      if (isFirst) own[SILHOUETTE.between] = Infinity;
      let sum = isFirst ? 0 : own[SILHOUETTE.running];
      for (let i = 0; i < k; i++) {
        sum += results[i * TILE + lane];
        const size = f64(closes[i]);
        if (size == 0) continue;
        if (referenceLabels[i] == labels[first + lane])
          own[SILHOUETTE.within] = size > 1 ? sum / (size - 1) : NaN;
        else own[SILHOUETTE.between] = min(own[SILHOUETTE.between], sum / size);
        sum = 0;
      }
      own[SILHOUETTE.running] = sum;
    }
  }
}

/** Sums (b − a) / max(a, b), where a singleton and 0 / 0 count as 0. */
export function silhouetteSum(chunk: Chunk, state: Span<f64>, total: Span<f64>): void {
  for (let row = 0; row < chunk.rows; row++) {
    const within = state[SILHOUETTE.width * row + SILHOUETTE.within];
    const between = state[SILHOUETTE.width * row + SILHOUETTE.between];
    const score = (between - within) / max(within, between);
    if (!isNaN(score)) total[0] += score;
  }
}
