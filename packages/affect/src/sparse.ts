// Smoothed similarities of graphs. Block sums take one pass over the edges, and faded ones are pruned.
import { type Adjacency, inRowSlices } from "@shoal/data/internal";
import { largestMagnitude } from "@shoal/engine/internal";
import { type GraphTerm, blendGraphs, graphOfTerm } from "@shoal/graph/internal";
import { modularityOf } from "@shoal/metrics/internal";
import type { SimilarityStep } from "@shoal/spectral/internal";
import { linkApart } from "./distinct.js";
import { BlockSums } from "./forgetting.js";
import { forecastLinks } from "./link-forecast.js";
import type { Smoother } from "./smoother.js";

/** Adds the matrix's entries between labelled nodes to their blocks. Returns the sum of their squares. */
async function addBlocks(
  graph: Adjacency,
  labels: Int32Array,
  k: number,
  { sums, squares }: { sums: Float64Array; squares: Float64Array },
  signal: AbortSignal | undefined,
): Promise<number> {
  const { indptr, indices, values } = graph;
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      const label = labels[node];
      for (let at = indptr[node]; label >= 0 && at < indptr[node + 1]; at++) {
        const other = labels[indices[at]];
        if (other < 0) continue;
        const block = indices[at] === node ? k * k + label : label * k + other;
        sums[block] += values[at];
        squares[block] += values[at] * values[at];
      }
    }
  });
  return squares.reduce((total, sum) => total + sum);
}

/** An entry under this share of the largest no longer moves any result. */
const FADED = 1e-12;

/** The entries kept are at most this many times those of a step, or 2²⁰ if that is more. */
const GROWTH = 3;

/** Drops the weakest entries. A threshold treats (i, j) and (j, i) alike, so the matrix stays symmetric. */
async function prune(
  graph: Adjacency,
  budget: number,
  signal: AbortSignal | undefined,
): Promise<Adjacency> {
  const { size, indptr, indices, values } = graph;
  let threshold = FADED * largestMagnitude(values);
  let tiesKept = 0;
  if (values.length > budget) {
    const sample = new Float64Array(8192)
      .map((_, i) => Math.abs(values[Math.floor((i * values.length) / 8192)]))
      .sort();
    const cut = Math.floor(sample.length * (1 - budget / values.length));
    threshold = Math.max(threshold, sample[cut]);
    // Many edges may weigh the same. Of those at the threshold, a share that fills the budget stays.
    const last = sample.lastIndexOf(threshold);
    tiesKept = last < 0 ? 0 : (last - cut) / (last + 1 - sample.indexOf(threshold));
  }
  const kept = {
    size,
    indptr: new Int32Array(size + 1),
    indices: new Int32Array(values.length),
    values: new Float64Array(values.length),
  };
  let stored = 0;
  await inRowSlices(graph, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        const weight = Math.abs(values[at]);
        if (
          weight < threshold ||
          (weight === threshold && ((node + indices[at]) * 0.6180339887) % 1 >= tiesKept)
        )
          continue;
        kept.indices[stored] = indices[at];
        kept.values[stored++] = values[at];
      }
      kept.indptr[node + 1] = stored;
    }
  });
  return {
    ...kept,
    indices: kept.indices.subarray(0, stored),
    values: kept.values.subarray(0, stored),
  };
}

export function sparseSmoother(
  { work, objects, reading }: SimilarityStep<unknown>,
  present: Adjacency,
  terms: readonly GraphTerm[],
): Smoother {
  const { signal } = work;
  const latest = terms.length > 0 ? graphOfTerm(terms[0]) : undefined;
  const inPast = (labels: Int32Array): Int32Array =>
    latest?.places.map((object) => labels[object] ?? -1) ?? labels;
  return {
    async blockSums({ labels, k }) {
      const sums = new BlockSums(k);
      for (const label of labels) if (label >= 0) sums.sizes[label]++;
      await addBlocks(present, labels, k, { sums: sums.present, squares: sums.squares }, signal);
      const past = { sums: sums.past, squares: new Float64Array(sums.past.length) };
      if (latest)
        sums.pastSquares = await addBlocks(latest.adjacency, inPast(labels), k, past, signal);
      return sums;
    },

    forecast(known, adaptive, last) {
      const ofPoints = reading.similarity.anchors !== undefined;
      return forecastLinks(present, terms[0], { known, adaptive, last, ofPoints }, signal);
    },

    async smooth(weights) {
      const adjacency =
        terms.length > 0
          ? await blendGraphs(present, objects.size, terms, weights, signal)
          : present;
      return { kind: "sparse", adjacency, anchors: reading.similarity.anchors };
    },

    async distinctions({ labels, k }) {
      const sums = new BlockSums(k);
      for (const label of labels) sums.sizes[label]++;
      await addBlocks(present, labels, k, { sums: sums.present, squares: sums.squares }, signal);
      return (a, b) => linkApart(sums, a, b);
    },

    qualities: async ({ labels, k }, known) => ({
      snapshotQuality: await modularityOf(present, labels, k, { signal }),
      temporalQuality:
        latest && known
          ? await modularityOf(latest.adjacency, inPast(known.labels), k, { signal })
          : 0,
    }),

    async retain(smoothed) {
      if (smoothed.kind !== "sparse") throw new TypeError("expected a graph");
      // A quiet step shrinks the budget only a little.

      const budget = Math.max(
        2 ** 20,
        GROWTH * present.values.length,
        0.9 * (latest?.adjacency.values.length ?? 0),
      );
      return {
        smoothed: { kind: "sparse", adjacency: await prune(smoothed.adjacency, budget, signal) },
      };
    },
  };
}
