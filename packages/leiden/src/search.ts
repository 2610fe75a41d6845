// A search from no start. One run ends in a local optimum that depends on its first merges, so a small graph
// gets several. On a large one such chances average out.
import { inSlices, orderByCode } from "@shoal/data/internal";
import { type Communities, type CommunityOptions, findCommunities } from "./communities.js";
import type { Network } from "./network.js";

/** A run starts from the groups on which this many single iterations agree, which costs less than a second run. */
const TRIALS = 3;

/** Trials are made up to this many entries, where they take about a tenth of a second. */
const MOST_TRIED = 400_000;

/** By default, runs are repeated until they have taken this many entries together, or about ten milliseconds. */
const RESTART_BUDGET = 10_000;
const MOST_RESTARTS = 8;

export interface SearchOptions extends CommunityOptions {
  /** Runs, of which the best is kept. Default: up to 8 on a small graph, and 1 with `init`. */
  readonly restarts?: number;
}

/** Names each node's group after its first node. `latest` has the last such node for each label of `first`. */
function nameGroups(
  first: Int32Array,
  second: Int32Array,
  nodes: Int32Array,
  latest: Int32Array,
  names: Int32Array,
): void {
  for (let place = 0; place < nodes.length; place++) {
    const node = nodes[place];
    const known = latest[first[node]];
    if (known < 0 || second[known] !== second[node]) latest[first[node]] = node;
    names[node] = latest[first[node]];
  }
}

function sizesOf(labels: Int32Array, k: number): number[] {
  const sizes = new Array<number>(k).fill(0);
  for (let node = 0; node < labels.length; node++) sizes[labels[node]]++;
  return sizes;
}

/** Labels that are equal for two nodes if both labellings have them together. */
export async function commonGroups(
  first: Int32Array,
  { labels, k }: Pick<Communities, "labels" | "k">,
  signal: AbortSignal | undefined,
): Promise<Int32Array> {
  const order = orderByCode({ codes: labels, sizes: sizesOf(labels, k) });
  const latest = new Int32Array(labels.length).fill(-1);
  const names = new Int32Array(labels.length);
  await inSlices(order.length, 4, signal, (start, end) =>
    nameGroups(first, labels, order.subarray(start, end), latest, names),
  );
  return names;
}

async function agreedStart(network: Network, options: CommunityOptions): Promise<Int32Array> {
  const once = { ...options, maxIterations: 1, onIteration: undefined, contracts: false };
  let { labels } = await findCommunities(network, once);
  for (let trial = 1; trial < TRIALS; trial++)
    labels = await commonGroups(labels, await findCommunities(network, once), network.work.signal);
  return labels;
}

/** `findCommunities` with the effort that suits the graph's size. */
export async function searchCommunities(
  network: Network,
  options: SearchOptions,
): Promise<Communities> {
  const { size, stored } = network;
  const affordable = Math.min(MOST_RESTARTS, Math.floor(RESTART_BUDGET / (size + stored)));
  const { init, restarts = init ? 1 : affordable } = options;
  const isTried = !init && size + stored <= MOST_TRIED;
  const run = async (restart: number): Promise<Communities> => {
    if (!isTried) return findCommunities(network, options);
    // On a tiny graph the first merges are the same in any order, so every other run starts from random labels.
    const start =
      restart % 2 === 0
        ? await agreedStart(network, options)
        : new Int32Array(size).map(() => options.random.below(Math.ceil(size / 2)));
    return findCommunities(network, { ...options, init: start });
  };
  let best = await run(0);
  for (let restart = 1; restart < restarts; restart++) {
    const other = await run(restart);
    // Equal partitions differ by rounding, and then the first stays.
    if (other.quality - best.quality > 1e-12 * Math.abs(best.quality)) best = other;
  }
  return best;
}
