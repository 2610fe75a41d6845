import type { Scores, Trial } from "@shoal/bench";
import { CluStream, type CluStreamOptions } from "@shoal/clustream";
import { createEngine } from "@shoal/engine";
import { type FlatPoints, sliceRows } from "@shoal/generators";
import { ssq } from "@shoal/metrics";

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
