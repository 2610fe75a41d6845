// Whole clusters: merges and splits, each of which must shorten the description by more than its inertia.
import type { Adjacency, Labelling } from "@shoal/data/internal";
import { DisjointSets } from "@shoal/graph/internal";
import { findCommunities, loadNetwork } from "@shoal/leiden/internal";
import { type Border, Borders } from "../divisions/borders.js";
import { renumbered } from "./births.js";
import { Blocks, divergence } from "./blocks.js";
import { linksInside } from "./memory.js";
import { settle } from "./moves.js";
import { type Scene, inertia } from "./scene.js";

/**
 * Splits are proposed by each cluster's own modularity at this resolution, which parts two halves when under
 * a quarter of the links join them. At 1 it would also cut each half into chance pieces.
 */
const RESOLUTION = 0.5;

/** A graph to judge by, its clusters and their sums. */
interface View {
  readonly graph: Adjacency;
  readonly division: Labelling;
  readonly blocks: Blocks;
}

/** `changed` has 1 for each node of a cluster that took part. */
export type Regrouping = Labelling & { readonly changed: Uint8Array };

type Rates = ReturnType<Blocks["rates"]>;

/** Two clusters are one if either the description or the modularity at the implied resolution says so. */
function mergeGain(blocks: Blocks, rates: Rates, { a, b, sums: [between] }: Border): number {
  const saving = blocks.mergeSaving(a, b, between);
  if (!rates) return saving;
  const worth = 2 * blocks.worth(blocks.volumes[a] < blocks.volumes[b] ? a : b);
  return Math.max(
    saving,
    worth * rates.contrast * (between - rates.resolution * blocks.chance(a, b)),
  );
}

/** The nats by which the share of two clusters' links that join them departs from the memory's. */
function departure(now: Blocks, before: Blocks, { a, b, sums: [between] }: Border): number {
  const earlier = before.between(a, b);
  const [volume, remembered] = [
    now.inside[a] + now.inside[b] + 2 * between,
    before.inside[a] + before.inside[b] + 2 * earlier,
  ];
  return (
    now.worth(a) * volume * divergence((2 * between) / volume, (2 * earlier + 1) / (remembered + 2))
  );
}

/** The inertia of each cluster's nodes, from their openness, weighted by their links in the snapshot. */
function inertiasOf({ snapshot, openness }: Scene, { labels, k }: Labelling): Float64Array {
  const [sums, counts] = [new Float64Array(k), new Float64Array(k)];
  labels.forEach((label, node) => {
    if (label < 0) return;
    const links = snapshot.indptr[node + 1] - snapshot.indptr[node];
    sums[label] += links * openness[node];
    counts[label] += links;
  });
  return sums.map((sum, cluster) => inertia(sum / counts[cluster] || 0));
}

const closeness = (blocks: Blocks, { a, b, sums }: Border): number =>
  sums[0] / blocks.chance(a, b) || 0;

/**
 * Scant evidence for two clusters is no evidence that they are one. There must be more links between them than
 * modularity allows, in the whole graph or in the two alone. For one that cannot stand, more than chance will do.
 */
function entwined(blocks: Blocks, rates: Rates): Border[] {
  const { inside, sizes } = blocks;
  const least = sizes.map((_, cluster) =>
    blocks.saving(cluster) > 0 ? (rates?.resolution ?? 1) : 1,
  );
  return blocks.borders((a, b, between) => {
    if (between > least[sizes[a] < sizes[b] ? a : b] * blocks.chance(a, b)) return true;
    const [first, second] = [inside[a] + between, inside[b] + between];
    return between > (RESOLUTION * first * second) / (first + second);
  });
}

/**
 * The division after one round of merges in pairs, if there are any. A merge that one snapshot shows must
 * also depart from the memory that it is held `against`.
 */
export function merged(
  scene: Scene,
  { blocks, division }: Omit<View, "graph">,
  against?: { blocks: Blocks; dispersion: number },
): Regrouping | undefined {
  const { labels, k } = division;
  const [rates, inertias] = [blocks.rates(), inertiasOf(scene, division)];
  const offers = entwined(blocks, rates).flatMap((border) => {
    const { a, b } = border;
    const lesser = blocks.sizes[a] < blocks.sizes[b] ? a : b;
    const gain = mergeGain(blocks, rates, border) - blocks.sizes[lesser] * inertias[lesser];
    if (!(gain > 0)) return [];
    // The few members that are present must not decide for many that are absent.
    const cost = Math.max(blocks.namingCost(a, b), against?.blocks.namingCost(a, b) || 0);
    if (against && !(departure(blocks, against.blocks, border) > against.dispersion * cost))
      return [];
    return { a, b, gain };
  });
  if (offers.length === 0) return undefined;
  const [names, taken] = [new Int32Array(k).map((_, cluster) => cluster), new Uint8Array(k)];
  for (const { a, b } of offers.sort((first, second) => second.gain - first.gain)) {
    if (taken[a] || taken[b]) continue;
    names[b] = a;
    taken[a] = taken[b] = 1;
  }
  const changed = new Uint8Array(labels.length).map((_, node) =>
    labels[node] < 0 ? 0 : taken[labels[node]],
  );
  return {
    ...renumbered(
      labels.map((label) => (label < 0 ? -1 : names[label])),
      k,
    ),
    changed,
  };
}

/** The communities within each open cluster. Nodes with no link in theirs stay together, as do closed clusters. */
async function piecesOf(
  { work, random }: Scene,
  { graph, blocks, division: { labels, k } }: View,
  isOpen: (cluster: number) => boolean,
): Promise<Labelling | undefined> {
  const open = labels.map((label) => (label >= 0 && isOpen(label) ? label : -1));
  if (open.every((label) => label < 0)) return undefined;
  const network = await loadNetwork(work, await linksInside(graph, open, work.signal));
  const { degrees } = network;
  // With these masses, one run maximises the modularity of each cluster as a graph of its own.
  const masses = degrees.map(
    (degree, node) => degree && degree / Math.sqrt(blocks.inside[labels[node]]),
  );
  const maxIterations = network.stored < 1e5 ? 3 : 1;
  const found = await findCommunities(network, {
    random,
    objective: "cpm",
    masses,
    resolution: RESOLUTION,
    maxIterations,
  });
  network.release();
  const largest = new Int32Array(k).fill(-1);
  found.labels.forEach((piece, node) => {
    if (degrees[node] > 0 && !(found.totals[largest[labels[node]]] >= found.totals[piece]))
      largest[labels[node]] = piece;
  });
  const pieces = labels.map((label, node) => {
    if (label < 0) return -1;
    return degrees[node] > 0
      ? found.labels[node]
      : largest[label] >= 0
        ? largest[label]
        : found.k + label;
  });
  return renumbered(pieces, found.k + k);
}

/** Joins the pieces of each cluster again, the closest first, unless it pays to keep them apart. */
async function partsOf(
  scene: Scene,
  view: View,
  pieces: Labelling,
  inertias: Float64Array,
): Promise<Labelling> {
  const { signal } = scene.work;
  const { labels, k } = view.division;
  const parents = new Int32Array(pieces.k);
  pieces.labels.forEach((piece, node) => piece >= 0 && (parents[piece] = labels[node]));
  const blocks = await Blocks.of(view.graph, pieces, signal);
  const rates = view.blocks.rates();
  const borders = new Borders(pieces.k, 1);
  for (const { a, b, sums } of blocks.borders((a, b) => parents[a] === parents[b]))
    borders.between(a, b)[0] = sums[0];
  // A piece with no link to the others still needs a border to join them by.
  const mains = new Int32Array(k).fill(-1);
  parents.forEach((parent, piece) => {
    if (!(blocks.sizes[mains[parent]] >= blocks.sizes[piece])) mains[parent] = piece;
  });
  parents.forEach(
    (parent, piece) => piece !== mains[parent] && borders.between(piece, mains[parent]),
  );
  const standsApart = (border: Border): boolean => {
    const { a, b } = border;
    const lesser = blocks.sizes[a] < blocks.sizes[b] ? a : b;
    // The logarithm is for the search, which has tried many pieces.
    const cost = blocks.sizes[lesser] * inertias[parents[a]] + Math.log(blocks.nodes);
    return -mergeGain(blocks, rates, border) > cost && blocks.saving(lesser) > 0;
  };
  const parts = new DisjointSets(pieces.k);
  await borders.merge(
    {
      priority: (border) => closeness(blocks, border),
      allows: (border) => !standsApart(border),
      merged(from, into, { sums }) {
        blocks.join(from, into, sums[0]);
        parts.join(from, into);
      },
    },
    signal,
  );
  const names = parts.findAll();
  return renumbered(
    pieces.labels.map((piece) => (piece < 0 ? -1 : names[piece])),
    pieces.k,
  );
}

/** For each cluster, the sum of the matrix within it, and the part of that which joins different parts. */
async function cutsOf(
  { work }: Scene,
  graph: Adjacency,
  parts: Labelling,
  parents: Int32Array,
  k: number,
): Promise<{ blocks: Blocks; cuts: Float64Array; wholes: Float64Array }> {
  const blocks = await Blocks.of(graph, parts, work.signal);
  const cuts = new Float64Array(k);
  for (const { a, sums } of blocks.borders((a, b) => parents[a] === parents[b]))
    cuts[parents[a]] += 2 * sums[0];
  const wholes = cuts.slice();
  parents.forEach((parent, part) => (wholes[parent] += blocks.inside[part]));
  return { blocks, cuts, wholes };
}

/** Whether each cluster's parts are further apart in the snapshot than in memory, by more than it takes to name them. */
async function areDepartures(
  scene: Scene,
  { blocks, division: { k } }: View,
  parts: Labelling,
  parents: Int32Array,
  dispersion: number,
): Promise<boolean[]> {
  const now = await cutsOf(scene, scene.snapshot, parts, parents, k);
  const before = await cutsOf(scene, scene.earlier, parts, parents, k);
  const naming = new Float64Array(k);
  now.blocks.sizes.forEach(
    (size, part) =>
      size > 0 && (naming[parents[part]] += size * Math.log(blocks.sizes[parents[part]] / size)),
  );
  return Array.from(now.wholes, (whole, cluster) => {
    const [share, earlier] = [
      now.cuts[cluster] / whole,
      (before.cuts[cluster] + 1) / (before.wholes[cluster] + 2),
    ];
    return (
      share < earlier &&
      blocks.worth(cluster) * whole * divergence(share, earlier) > dispersion * naming[cluster]
    );
  });
}

/**
 * The division after the splits of the clusters that are `due`, if there are any. With a `dispersion` the graph
 * is the snapshot, and a split must also depart from the memory.
 */
export async function split(
  scene: Scene,
  view: View,
  { due, dispersion }: { due?: Float64Array; dispersion?: number },
): Promise<Regrouping | undefined> {
  const { graph, blocks, division } = view;
  const { labels, k } = division;
  const inertias = inertiasOf(scene, division);
  // A split gains about a nat at most for each link of a node that it relabels.
  const most = (cluster: number): number =>
    (2 * blocks.worth(cluster) * blocks.volumes[cluster]) / blocks.sizes[cluster];
  const pieces = await piecesOf(
    scene,
    view,
    (cluster) => due?.[cluster] !== 0 && inertias[cluster] < most(cluster),
  );
  const used = new Set(labels).size - Number(labels.includes(-1));
  if (!pieces || pieces.k === used) return undefined;
  const parts = await partsOf(scene, view, pieces, inertias);
  if (parts.k === used) return undefined;

  const [parents, counts] = [new Int32Array(parts.k), new Int32Array(k)];
  parts.labels.forEach((part, node) => part >= 0 && (parents[part] = labels[node]));
  parents.forEach((parent) => counts[parent]++);
  const departs = dispersion
    ? await areDepartures(scene, view, parts, parents, dispersion)
    : undefined;
  const changed = new Uint8Array(labels.length).map((_, node) =>
    Number(counts[labels[node]] > 1 && departs?.[labels[node]] !== false),
  );
  if (!changed.includes(1)) return undefined;
  const finer = renumbered(
    labels.map((label, node) => (changed[node] ? k + parts.labels[node] : label)),
    k + parts.k,
  );
  await settle(
    scene,
    graph,
    finer.labels,
    await Blocks.of(graph, finer, scene.work.signal),
    (node) => changed[node] === 1,
  );
  return { ...finer, changed };
}
