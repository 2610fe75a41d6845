// The memory of links: a decayed sum of the snapshots, from which a node that has moved takes its links away.
import { type Adjacency, inSlices } from "@shoal/data/internal";
import { largestMagnitude } from "@shoal/engine/internal";
import { total } from "@shoal/linalg/internal";

/** What a link keeps of its weight at each step if nothing changes, so that about ten steps count. */
const DECAY = 0.9;

/** A link is forgotten below this weight, which a typical one reaches after 28 steps. */
const FAINTEST = 0.05;

/** Old links may take this many entries, or as many as the snapshot has. That bounds the time of a step. */
const ROOM = 2 ** 18;

/** A quantile is read from about this many values. */
const SAMPLE = 4096;

/** Weights are held within this factor of the typical one, so that their squares are neither infinite nor 0. */
const HEAVIEST = 1e100;

type Signal = AbortSignal | undefined;

/** Fills a graph a row at a time. `fill` writes a row from `stored` on, and returns its end. */
export async function buildRows(
  size: number,
  capacity: number,
  signal: Signal,
  fill: (node: number, stored: number, indices: Int32Array, values: Float64Array) => number,
): Promise<Adjacency> {
  const [indptr, indices, values] = [
    new Int32Array(size + 1),
    new Int32Array(capacity),
    new Float64Array(capacity),
  ];
  await inSlices(size, 2 + capacity / size, signal, (start, end) => {
    for (let node = start; node < end; node++)
      indptr[node + 1] = fill(node, indptr[node], indices, values);
  });
  return {
    size,
    indptr,
    indices: indices.subarray(0, indptr[size]),
    values: values.subarray(0, indptr[size]),
  };
}

function sortedSample(values: Float64Array): Float64Array {
  const count = Math.min(SAMPLE, values.length);
  return new Float64Array(count)
    .map((_, i) => values[Math.floor((i * values.length) / count)])
    .sort();
}

/**
 * The snapshot without loops, in units of a typical weight, and with empty rows up to `size`. If it is `damped`,
 * a weight w becomes log₂(1 + √w), since one long contact says less than many short ones.
 */
export function evidenceOf(
  snapshot: Adjacency,
  size: number,
  damped: boolean,
  signal: Signal,
): Promise<Adjacency> {
  const { indptr, indices: others, values: weights } = snapshot;
  const sample = sortedSample(weights).filter((weight) => weight > 0);
  const unit =
    (damped ? sample[sample.length >> 1] : total(sample) / sample.length) ||
    largestMagnitude(weights);
  return buildRows(size, weights.length, signal, (node, stored, indices, values) => {
    if (node >= snapshot.size) return stored;
    for (let at = indptr[node]; at < indptr[node + 1]; at++) {
      if (others[at] === node) continue;
      const ratio = Math.min(weights[at] / unit, HEAVIEST);
      indices[stored] = others[at];
      values[stored] = damped && ratio !== 1 ? Math.log2(1 + Math.sqrt(ratio)) : ratio;
      if (ratio > 1 / HEAVIEST) stored++;
    }
    return stored;
  });
}

/** The graph whose node i is node `picks[i]` of this one, or a new one for −1. */
export async function picked(
  graph: Adjacency,
  picks: Int32Array,
  signal: Signal,
): Promise<Adjacency> {
  if (picks.length === graph.size && picks.every((old, node) => old === node)) return graph;
  const { indptr, indices: others, values: weights } = graph;
  const places = new Int32Array(graph.size).fill(-1);
  picks.forEach((old, node) => old >= 0 && (places[old] = node));
  return buildRows(picks.length, weights.length, signal, (node, stored, indices, values) => {
    const old = picks[node];
    if (old < 0) return stored;
    for (let at = indptr[old]; at < indptr[old + 1]; at++) {
      if (places[others[at]] < 0) continue;
      indices[stored] = places[others[at]];
      values[stored++] = weights[at];
    }
    return stored;
  });
}

function rowSum({ indptr, values }: Adjacency, node: number): number {
  let sum = 0;
  for (let at = indptr[node]; at < indptr[node + 1]; at++) sum += values[at];
  return sum;
}

/**
 * A node's novelty is the total variation distance between its links now and in memory: 0 for the same graph
 * again, and near 1 for a fresh draw. Its shift is how far that moves its links in memory.
 */
export async function noveltyOf(
  snapshot: Adjacency,
  memory: Adjacency,
  signal: Signal,
): Promise<{ novelties: Float64Array; shifts: Float64Array }> {
  const { size, indptr, indices, values } = snapshot;
  const [novelties, shifts, shares] = [0, 1, 2].map(() => new Float64Array(size));
  const compare = (node: number): void => {
    const [now, before] = [rowSum(snapshot, node), rowSum(memory, node)];
    if (now === 0) return;
    for (let at = indptr[node]; at < indptr[node + 1]; at++) shares[indices[at]] = values[at] / now;
    let common = 0;
    for (let at = memory.indptr[node]; at < memory.indptr[node + 1]; at++) {
      const share = shares[memory.indices[at]];
      if (share > 0) common += Math.min(share, memory.values[at] / before);
    }
    for (let at = indptr[node]; at < indptr[node + 1]; at++) shares[indices[at]] = 0;
    // Less than this is rounding.
    novelties[node] = common < 1 - 1e-9 ? 1 - common : 0;
    if (before > 0) shifts[node] = (novelties[node] * now) / (now + DECAY * before);
  };
  await inSlices(size, 2 + (values.length + memory.values.length) / size, signal, (start, end) => {
    for (let node = start; node < end; node++) compare(node);
  });
  return { novelties, shifts };
}

/**
 * The snapshot added to the memory, whose links are scaled by the `stays` of both their ends. The forgetting
 * factor is the share of the sum that comes from the past.
 */
export async function remember(
  snapshot: Adjacency,
  memory: Adjacency,
  stays: Float64Array,
  signal: Signal,
): Promise<{ memory: Adjacency; forgettingFactor: number }> {
  const { size } = snapshot;
  const { indptr, indices: others, values: weights } = memory;
  // A snapshot that happens to be small drops at most half of the old links.
  const room = Math.max(ROOM, snapshot.values.length, weights.length / 2);
  const excess = Math.floor(SAMPLE * (1 - room / weights.length));
  const least = Math.max(FAINTEST, excess > 0 ? DECAY * sortedSample(weights)[excess - 1] : 0);
  const places = new Int32Array(size).fill(-1);
  const sums = new Float64Array(2);
  const sum = await buildRows(
    size,
    snapshot.values.length + weights.length,
    signal,
    (node, start, indices, values) => {
      let [stored, fresh, kept] = [start, 0, 0];
      for (let at = snapshot.indptr[node]; at < snapshot.indptr[node + 1]; at++) {
        places[(indices[stored] = snapshot.indices[at])] = stored;
        fresh += values[stored++] = snapshot.values[at];
      }
      for (let at = indptr[node]; at < indptr[node + 1]; at++) {
        const other = others[at];
        const weight = DECAY * weights[at] * (stays[node] * stays[other]);
        if (places[other] >= start) values[places[other]] += weight;
        else if (weight > least) {
          indices[stored] = other;
          values[stored++] = weight;
        } else continue;
        kept += weight;
      }
      sums[0] += kept;
      sums[1] += kept + fresh;
      return stored;
    },
  );
  return { memory: sum, forgettingFactor: sums[0] / sums[1] || 0 };
}

/** The links between nodes of one label, other than −1. */
export function linksInside(
  { size, indptr, indices: others, values: weights }: Adjacency,
  labels: Int32Array,
  signal: Signal,
): Promise<Adjacency> {
  return buildRows(size, weights.length, signal, (node, stored, indices, values) => {
    const own = labels[node];
    if (own < 0) return stored;
    for (let at = indptr[node]; at < indptr[node + 1]; at++) {
      if (labels[others[at]] !== own) continue;
      indices[stored] = others[at];
      values[stored++] = weights[at];
    }
    return stored;
  });
}

export const isLinked = ({ indptr }: Adjacency, node: number): boolean =>
  indptr[node + 1] > indptr[node];
