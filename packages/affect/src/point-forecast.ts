// How well the old clusters foretell the new points. Noise scatters a point evenly about its cluster's mean,
// while a switch carries it to another cluster. So the drift, the squared error that switches cause, is what
// the points would gain by going to the nearest centroid, less what their mirror images about the mean would.
// The drift adds to the bias in the paper's α:  1 / α = 1 / α_paper + drift / noise.
import { Random } from "@shoal/data";
import { type Labelling, compact, inSlices, sequence } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { joinCentroids, lloyd, meansOf, splitCentroids } from "@shoal/kmeans/internal";
import { type Block, combine, dot } from "@shoal/linalg/internal";
import { type Forecast, Gains } from "./forecast.js";

/** The objects that are looked at. If 1% of them switch, that is 40, and 7 can be significant. */
const SAMPLE = 4096;

/** The centroids need only come near the present groups. */
const LLOYD = { maxIterations: 5, tolerance: 1e-3 };

/** `known` has the clusters of the step before, and `adaptive` is the paper's α. */
export async function forecastPoints(
  work: Workspace,
  points: Block,
  known: Labelling,
  adaptive: number,
): Promise<Forecast> {
  // A stream of its own leaves the step's draws, and so its result without drift, those of the paper's rule.
  const random = new Random(0);
  const objects = sequence(points.rows).filter((object) => known.labels[object] >= 0);
  const picks =
    objects.length > SAMPLE
      ? Int32Array.from(random.sample(objects.length, SAMPLE), (i) => objects[i])
      : objects;
  const { labels, k } = compact(
    picks.map((object) => known.labels[object]),
    known.k,
  );
  if (k < 2 || adaptive === 0) return { limit: 1 };

  const sample = await work.pick(points, picks);
  const rows = await work.rowsOf(sample);
  const space = { work, rows, scale: 1 };
  const means = await meansOf(space, labels, k);
  const fit = await lloyd(space, joinCentroids(means), random, LLOYD);
  const centroids = splitCentroids(fit.centroids, rows.columns);
  const vectors = [...centroids, ...means];
  const block = await combine(work, sample, vectors);
  const products = await work.read(block);
  for (const spent of [sample, rows, fit.labels, block]) spent.release();

  const count = centroids.length;
  const gram: number[][] = [];
  await inSlices(vectors.length, vectors.length * rows.columns, work.signal, (start, end) => {
    for (let i = start; i < end; i++) gram[i] = vectors.map((other) => dot(vectors[i], other));
  });
  const drift = new Gains();
  let noise = 0;
  await inSlices(picks.length, 8 * count, work.signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const x = products.subarray(row * block.width);
      const mean = count + labels[row];
      // ‖x‖² − ‖x − c‖², for the point and for its image 2·mean − x.
      const nearness = (c: number): number => 2 * x[c] - gram[c][c];
      const mirrored = (c: number): number => 4 * gram[mean][c] - 2 * x[c] - gram[c][c];
      let [nearest, second, image] = [0, -1, 0];
      for (let c = 1; c < count; c++) {
        if (nearness(c) > nearness(nearest)) [nearest, second] = [c, nearest];
        else if (second < 0 || nearness(c) > nearness(second)) second = c;
        if (mirrored(c) > mirrored(image)) image = c;
      }
      if (second < 0) continue;
      drift.add(nearness(nearest) - nearness(mean) - (mirrored(image) - mirrored(mean)));
      // Only the noise along the line to the next centroid can give a point the wrong label.
      const gap = gram[nearest][nearest] + gram[second][second] - 2 * gram[nearest][second];
      const along = x[second] - x[nearest] - gram[nearest][second] + gram[nearest][nearest];
      if (gap > 0) noise += (along / gap) * along;
    }
  });
  return { limit: drift.isSignificant ? 1 / (1 / adaptive + drift.total / noise) : 1 };
}
