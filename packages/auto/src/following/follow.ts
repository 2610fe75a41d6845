// The communities of one step of a changing graph. The memory of links is long, and is dropped only for the
// nodes and clusters that the snapshot shows to have changed. Labels change only on evidence.
import type { Random } from "@shoal/data";
import { type Adjacency, type Labelling, compact } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { total } from "@shoal/linalg/internal";
import type { Alignment } from "@shoal/timeline/internal";
import { findInGraph } from "../graphs/communities.js";
import { describe } from "../graphs/description.js";
import { renumbered, withBirths, withUnlinked } from "./births.js";
import { Blocks } from "./blocks.js";
import { evidenceOf, isLinked, noveltyOf, picked, remember } from "./memory.js";
import { LEAST_MOBILITY, moveNodes } from "./moves.js";
import type { GraphPast } from "./past.js";
import { type Regrouping, merged, split } from "./regrouping.js";
import type { Scene } from "./scene.js";
import { dispersionOf, hasDissolved, swingsAfter, turnoutOf } from "./surprise.js";

export { GRAPH_MEMORY, type GraphPast, requireGraphPast } from "./past.js";

export interface GraphStep {
  readonly work: Workspace;
  readonly random: Random;
  readonly adjacency: Adjacency;
  readonly objects: Alignment;
  readonly past: GraphPast | undefined;
}

/** All but the past are for the present nodes. */
export interface FollowedGraph extends Labelling {
  readonly past: GraphPast;
  /** The share of each node's remembered links that stay in its cluster, and their weight. */
  readonly strengths: Float64Array;
  readonly centrality: Float64Array;
  /** The share of the remembered weight that comes from earlier steps. */
  readonly forgettingFactor: number;
}

/** Labels may be −1 for nodes that have never had a link. */
type Outcome = Omit<GraphPast, "unlinked" | "renewals" | "turnout"> & {
  readonly snapshot: Adjacency;
  readonly forgettingFactor: number;
};

type Rates = Pick<GraphPast, "mobility" | "swings" | "searched">;

/** A faint division is searched for again whenever the evidence has grown by this factor. */
const GROWTH = Math.SQRT2;

/** The memory is searched for splits in about this many entries at a step, so large graphs take turns. */
const SPLIT_BUDGET = 2 ** 18;

/** What `cluster` finds in a graph. */
async function search(
  { work, random }: Pick<Scene, "work" | "random">,
  graph: Adjacency,
): Promise<Labelling> {
  if (graph.values.length === 0) return { labels: new Int32Array(graph.size).fill(-1), k: 0 };
  const { labels, k } = await findInGraph(
    { work, random, graph, copies: new Float64Array(graph.size).fill(1) },
    undefined,
  );
  return renumbered(
    labels.map((label, node) => (isLinked(graph, node) ? label : -1)),
    k,
  );
}

/** The nodes with links get the labels that were found, and the others keep theirs. */
function overlaid(last: Labelling, found: Labelling): Labelling {
  return renumbered(
    found.labels.map((label, node) => (label < 0 ? last.labels[node] : last.k + label)),
    last.k + found.k,
  );
}

function savingOf(blocks: Blocks, { labels, k }: Labelling, graph: Adjacency): number {
  const linked = labels.filter((_, node) => isLinked(graph, node));
  const division = { labels: linked, k, inside: blocks.inside, totals: blocks.volumes };
  return describe({ size: blocks.nodes, weight: blocks.weight }, blocks.edges, division).saving;
}

/** The first step. Unequal weights are damped, unless they describe the communities better as they are. */
async function begin(step: GraphStep): Promise<Outcome> {
  const { work, adjacency } = step;
  async function attempt(damped: boolean): Promise<[Outcome, number]> {
    const snapshot = await evidenceOf(adjacency, adjacency.size, damped, work.signal);
    const found = await search(step, snapshot);
    const blocks = await Blocks.of(snapshot, found, work.signal);
    const rates = { mobility: LEAST_MOBILITY, swings: [], searched: blocks.edges };
    return [
      { ...found, ...rates, damped, snapshot, memory: snapshot, forgettingFactor: 0 },
      savingOf(blocks, found, snapshot),
    ];
  }
  const [damped, saving] = await attempt(true);
  if (damped.snapshot.values.every((weight) => weight === 1)) return damped;
  const [plain, plainSaving] = await attempt(false);
  return plainSaving > Math.max(0, saving) ? plain : damped;
}

/** The changes that the snapshot shows by itself. The nodes that take part lose their earlier links. */
async function suddenChanges(
  scene: Scene,
  last: Labelling,
  past: Rates & Pick<GraphPast, "turnout">,
): Promise<Labelling & Rates> {
  const { work, snapshot, earlier, openness, stays } = scene;
  const { labels } = last;
  const dispersion = dispersionOf(past.swings);
  let division = last;
  let now = await Blocks.of(snapshot, last, work.signal);
  let before = await Blocks.of(earlier, last, work.signal);
  const resolution = Math.max(1, before.rates()?.resolution ?? 1);

  // The members of a cluster that has dissolved are as good as newcomers.
  const dissolved = Array.from(now.sizes, (_, cluster) =>
    hasDissolved(now, before, cluster, dispersion),
  );
  let unknown = 0;
  labels.forEach((label, node) => {
    if (!isLinked(snapshot, node) || (label >= 0 && !dissolved[label])) return;
    [labels[node], stays[node], openness[node]] = [-1, 0, 1];
    unknown++;
  });
  if (unknown === now.nodes && unknown > 0) {
    const found = await search(scene, snapshot);
    const searched = (await Blocks.of(snapshot, found, work.signal)).edges;
    return { ...overlaid(last, found), mobility: past.mobility, swings: past.swings, searched };
  }
  if (dissolved.includes(true)) now = await Blocks.of(snapshot, last, work.signal);

  const forget = ({ changed }: Regrouping): void =>
    changed.forEach((flag, node) => flag && (stays[node] = 0));
  for (
    let change;
    (change = merged(scene, { blocks: now, division }, { blocks: before, dispersion }));
  ) {
    forget((division = change));
    now = await Blocks.of(snapshot, division, work.signal);
    before = await Blocks.of(earlier, division, work.signal);
  }

  const moves = await moveNodes(
    scene,
    division,
    { now, before },
    { mobility: past.mobility, dispersion },
  );
  division = await withBirths(scene, moves, division.k, resolution);
  now = await Blocks.of(snapshot, division, work.signal);
  const swings = swingsAfter(past.swings, now, division.labels, past.turnout);
  const parted = await split(scene, { graph: snapshot, blocks: now, division }, { dispersion });
  if (parted) forget((division = parted));
  return {
    ...renumbered(division.labels, division.k),
    mobility: moves.mobility,
    swings,
    searched: past.searched,
  };
}

/** The changes that show only in the sum of many snapshots. */
async function gradualChanges(
  scene: Scene,
  graph: Adjacency,
  start: Labelling,
  searched: number,
): Promise<Labelling & { searched: number }> {
  const { work, random } = scene;
  let division = start;
  let blocks = await Blocks.of(graph, division, work.signal);
  // Under a nat for each node, the labels are little better than those that chance would offer.
  const { edges } = blocks;
  if (edges > GROWTH * searched) {
    const saving = savingOf(blocks, division, graph);
    if (saving < blocks.nodes) {
      const found = overlaid(division, await search(scene, graph));
      const sums = await Blocks.of(graph, found, work.signal);
      if (savingOf(sums, found, graph) > saving + Math.log(blocks.nodes))
        [division, blocks] = [found, sums];
      searched = edges;
    }
  }
  for (let change; (change = merged(scene, { blocks, division }));)
    blocks = await Blocks.of(graph, (division = change), work.signal);
  const due = blocks.sizes.map(() => Number(random.uniform() * graph.values.length < SPLIT_BUDGET));
  division = (await split(scene, { graph, blocks, division }, { due })) ?? division;
  return { labels: division.labels, k: division.k, searched: Math.min(searched, edges) };
}

async function advance(
  { work, random, adjacency, objects: { picks } }: GraphStep,
  past: GraphPast,
  renewals: Float64Array,
): Promise<Outcome> {
  const { damped } = past;
  const snapshot = await evidenceOf(adjacency, picks.length, damped, work.signal);
  const earlier = await picked(past.memory, picks, work.signal);
  const { novelties, shifts } = await noveltyOf(snapshot, earlier, work.signal);
  picks.forEach(
    (old, node) => (renewals[node] = old < 0 ? 0 : Math.min(1, past.renewals[old] + shifts[node])),
  );
  const openness = novelties.map((novelty, node) => Math.max(novelty, renewals[node]));
  const stays = new Float64Array(snapshot.size).fill(1);
  const { indptr, values } = snapshot;
  const novel = total(
    novelties.map((novelty, node) => novelty * (indptr[node + 1] - indptr[node])),
  );
  const novelty = novel / values.length || 0;
  const scene = { work, random, snapshot, earlier, openness, novelty, stays };
  const carried = (sums: Float64Array): Float64Array =>
    new Float64Array(picks.length).map((_, node) => (picks[node] < 0 ? 0 : sums[picks[node]]));
  const turnout = { degrees: carried(past.turnout.degrees), inside: carried(past.turnout.inside) };
  const labels = picks.map((old, node) =>
    old < 0 || (past.unlinked[old] && isLinked(snapshot, node)) ? -1 : past.labels[old],
  );
  const last = { labels, k: past.k };

  const sudden = await suddenChanges(scene, last, { ...past, turnout });
  const remembered = await remember(snapshot, earlier, stays, work.signal);
  return {
    damped,
    snapshot,
    ...sudden,
    ...remembered,
    ...(await gradualChanges(scene, remembered.memory, sudden, sudden.searched)),
  };
}

export async function followGraph(step: GraphStep): Promise<FollowedGraph> {
  const { work, objects, past } = step;
  const { size, present } = objects;
  const renewals = new Float64Array(size);
  const { snapshot, forgettingFactor, ...outcome } = await (past
    ? advance(step, past, renewals)
    : begin(step));
  const { memory } = outcome;
  const { labels, k } = withUnlinked(outcome, memory, present);
  const unlinked = new Uint8Array(size).map((_, node) =>
    isLinked(snapshot, node) ? 0 : (past?.unlinked[objects.picks[node]] ?? 1),
  );
  const { degrees, inside } = await turnoutOf(memory, labels, work.signal);
  const centrality = inside.slice(0, present);
  return {
    ...compact(labels.slice(0, present), k),
    past: {
      ...outcome,
      labels,
      k,
      unlinked,
      renewals,
      turnout: await turnoutOf(snapshot, labels, work.signal),
    },
    strengths: centrality.map((weight, node) => weight / degrees[node] || 0),
    centrality,
    forgettingFactor,
  };
}
