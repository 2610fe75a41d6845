import type { Scores, Trial } from "@shoal/bench";
import { CluStream, type CluStreamOptions, type WindowClusters } from "@shoal/clustream";
import { createEngine } from "@shoal/engine";
import { type FlatPoints, sliceRows } from "@shoal/generators";
import { adjustedRand, ssq } from "@shoal/metrics";
import type { Drift } from "./drift.js";

interface Input extends FlatPoints, Pick<CluStreamOptions, "windows"> {
  q: number;
  k: number;
  batch: number;
  threads: number;
  single?: boolean;
}

/** Only the online phase is timed. SSQ is that of the last batch, to k centres for its window. */
export function shoal(input: Input): Trial<{ stream: CluStream; seconds: number }> {
  const { data, rows, columns, q, k, batch, threads, windows, single } = input;
  const engine = createEngine({ threads });
  return {
    async run() {
      const begun = performance.now();
      const stream = new CluStream({ microClusters: q, windows, batchSize: batch, engine });
      if (single)
        for (let row = 0; row < rows; row++)
          await stream.add(data.subarray(row * columns, (row + 1) * columns));
      else
        for (let start = 0; start < rows; start += batch)
          await stream.update(sliceRows(input, start, start + batch));
      return { stream, seconds: (performance.now() - begun) / 1000 };
    },
    score: async ({ stream, seconds }) => ({
      pointsPerSecond: Math.round(rows / seconds),
      ssq: await ssq(
        sliceRows(input, rows - batch, rows),
        (await stream.cluster({ k, horizon: 1 })).centroids,
      ),
    }),
  };
}

/** The same million points fifty times, a little further along with each batch. */
export function endless(input: FlatPoints & { threads: number }): Trial<Scores> {
  return {
    async run() {
      const stream = new CluStream({ engine: createEngine({ threads: input.threads }) });
      const tenths = new Array<number>(10).fill(0);
      for (let batch = 0; batch < 5000; batch++) {
        const points = sliceRows(input, 10_000 * (batch % 100), 10_000 * ((batch % 100) + 1));
        for (let at = 0; at < points.data.length; at += 10) points.data[at] += 1;
        const start = performance.now();
        await stream.update(points);
        tenths[Math.floor(batch / 500)] += (performance.now() - start) / 1000;
      }
      return {
        earlyRate: Math.round(5e6 / tenths[1]),
        lateRate: Math.round(5e6 / tenths[9]),
        snapshots: stream.snapshots.length,
      };
    },
    score: (scores) => scores,
  };
}

/** After each batch, the clusters of that batch. Learning and clustering are timed, and labelling is not. */
export function withoutK(input: Drift & { threads: number }): Trial<WindowClusters[]> {
  const { rows, batch, truth, threads } = input;
  const engine = createEngine({ threads });
  const batchAt = (step: number): FlatPoints => sliceRows(input, step * batch, (step + 1) * batch);
  return {
    async run() {
      const [stream, results] = [new CluStream({ engine }), [] as WindowClusters[]];
      for (let step = 0; step < rows / batch; step++) {
        await stream.update(batchAt(step));
        results.push(await stream.cluster({ horizon: 1 }));
      }
      return results;
    },
    async score(results) {
      const scores = { adjustedRand: 0, rightK: 0 };
      for (const [step, { k, predict }] of results.entries()) {
        const all = truth.subarray(step * batch, (step + 1) * batch);
        const known = all.filter((label) => label >= 0);
        const labels = (await predict(batchAt(step))).filter((_, row) => all[row] >= 0);
        scores.adjustedRand += adjustedRand(known, labels) / results.length;
        if (k === new Set(known).size) scores.rightK++;
      }
      return scores;
    },
  };
}
