import { Tracker, cluster } from "@shoal/auto";
import type { Trial } from "@shoal/bench";
import type { Clustering, DensePoints } from "@shoal/data";
import { createEngine } from "@shoal/engine";
import { adjustedRand, nmi } from "@shoal/metrics";

interface Given extends DensePoints {
  readonly truth: Int32Array;
  readonly threads: number;
  /** The rows are cut into this many equal batches. */
  readonly batches: number;
}

/** The first row of a batch. */
const startOf = ({ rows, batches }: Given, batch: number): number =>
  Math.floor((batch * rows) / batches);

function batchOf(given: Given, batch: number): DensePoints {
  const { data, columns } = given;
  const [start, end] = [startOf(given, batch), startOf(given, batch + 1)];
  return { data: data.subarray(start * columns, end * columns), rows: end - start, columns };
}

function scoring(truth: Int32Array, run: () => Promise<Clustering>): Trial<Clustering> {
  return {
    run,
    score: ({ k, labels }) => ({
      k,
      adjustedRand: adjustedRand(truth, labels),
      nmi: nmi(truth, labels),
    }),
  };
}

/** `cluster` on the last batch. */
export function onPoints(given: Given): Trial<Clustering> {
  const engine = createEngine({ threads: given.threads });
  const last = given.batches - 1;
  return scoring(given.truth.subarray(startOf(given, last)), () =>
    cluster(batchOf(given, last), { engine }),
  );
}

export function onGraph(
  given: Given & { sources: Int32Array; targets: Int32Array },
): Trial<Clustering> {
  const { sources, targets, truth, threads } = given;
  const engine = createEngine({ threads });
  return scoring(truth, () => cluster({ sources, targets, nodes: truth.length }, { engine }));
}

/** All the batches in turn, scored together by the labels as they were first given. */
export function onSeries(given: Given): Trial<Clustering> {
  const engine = createEngine({ threads: given.threads });
  return scoring(given.truth, async () => {
    const tracker = new Tracker({ engine });
    const labels = new Int32Array(given.rows);
    for (let batch = 0; batch < given.batches; batch++)
      labels.set((await tracker.step(batchOf(given, batch))).labels, startOf(given, batch));
    return { labels, k: new Set(labels).size };
  });
}

/** The step on the last batch, by a tracker that has had the others. */
export async function onLastStep(given: Given): Promise<Trial<Clustering>> {
  const engine = createEngine({ threads: given.threads });
  const last = given.batches - 1;
  let tracker = new Tracker({ engine });
  for (let batch = 0; batch < last; batch++) await tracker.step(batchOf(given, batch));
  const saved = await tracker.save();
  return {
    ...scoring(given.truth.subarray(startOf(given, last)), () =>
      tracker.step(batchOf(given, last)),
    ),
    prepare: () => (tracker = Tracker.load(saved, { engine })),
  };
}
