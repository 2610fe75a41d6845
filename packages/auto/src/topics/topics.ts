// Clusters of wide rows, such as embeddings and TF-IDF. Density means little there, but neighbours do:
// link each row to its nearest, take the communities at the steadiest scale, and merge those that do not lie apart.
import type { Adjacency, Labelling } from "@shoal/data/internal";
import type { Rows } from "@shoal/engine/internal";
import { findCommunities, loadNetwork } from "@shoal/leiden/internal";
import { type Finding, type Ground, isHuge } from "../divisions/ground.js";
import { totalsOf, undivided } from "../divisions/members.js";
import { hasEnough } from "../divisions/splitting.js";
import { withUnlinkedTogether } from "../graphs/communities.js";
import { type Cloud, graphOf, radiiOf } from "../points/cloud.js";
import { type Level, type Preferences, levelsOf, steadiest } from "./plateau.js";
import { mergeUnseparated } from "./separation.js";

/**
 * For dense rows it is UMAP's default: from 10 to 30 the scores hardly differ, and the search costs more with
 * each. Documents are near by a few shared terms, which is noisy evidence, so they need more neighbours.
 */
export const topicNeighbours = ({ sparse }: Rows): number => (sparse ? 30 : 15);

/** From the nearest neighbour to the last, the weight falls by e to this power. */
const DECAY = 1.5;

/** A finer division that cuts more of the weight than this has gone down to handfuls of near copies. */
const FINER_CUT = 0.3;

/** With this share of the nodes, a cluster needs a resolution that is ten times too low for the rest. */
const GIANT = 0.9;

/**
 * The list of a row in a small cluster runs on into other clusters. A neighbour this many times as far as
 * the one of this rank is across a gap. A lower rank would cut off every handful of near copies.
 */
const ACROSS_GAP = { rank: 8, factor: 3 };

/** The squared distance of unit rows that share no column, less rounding error. */
const ORTHOGONAL = 2 - 1e-6;

/**
 * Distances in many columns are all much alike, so a weight depends on the distance beyond the nearest.
 * `norms` are given for unit rows: an all-zero row has no links, nor have documents with no term in common.
 */
export async function topicGraph(cloud: Cloud, norms?: Float64Array): Promise<Adjacency> {
  const { size, order, indices, distances, rows } = cloud;
  // In a small input, more neighbours than this would reach across its clusters.
  const linked = Math.min(cloud.count, topicNeighbours(rows), Math.max(3, Math.floor(size / 4)));
  const [nearest, furthest] = [await radiiOf(cloud, 1), await radiiOf(cloud, linked)];
  const inner = await radiiOf(cloud, ACROSS_GAP.rank);
  return graphOf(cloud, linked, (node, at) => {
    if (Math.sqrt(distances[at]) > ACROSS_GAP.factor * inner[node]) return 0;
    if (norms && !(norms[order[node]] > 0 && norms[order[indices[at]]] > 0)) return 0;
    if (norms && rows.sparse && distances[at] > ORTHOGONAL) return 0;
    const beyond = (Math.sqrt(distances[at]) - nearest[node]) / (furthest[node] - nearest[node]);
    return beyond > 0 ? Math.exp(-DECAY * beyond) : 1;
  });
}

/**
 * A resolution that keeps a giant cluster whole joins the small ones beside it. Where one has most of the
 * nodes, the others are those of a finer level.
 */
function withSmallParted(division: Labelling, levels: Level[]): Labelling {
  const { labels, k } = division;
  const giant = totalsOf(division).findIndex((size) => size > GIANT * labels.length);
  const finer = levels.findLast(({ resolution }) => resolution >= 1 / (1 - GIANT));
  if (giant < 0 || !finer) return division;
  const parts = new Map<number, number>();
  const partOf = (key: number): number => parts.get(key) ?? parts.set(key, parts.size).size - 1;
  const parted = labels.map((label, node) =>
    partOf(label === giant ? -1 : finer.labels[node] * k + label),
  );
  return { labels: parted, k: parts.size };
}

export interface TopicSettings extends Pick<Preferences, "penalty"> {
  /** The division has at least this many clusters where it can. */
  readonly k?: number;
  /** Whether to find a coarser and a finer division too. */
  readonly withOthers?: boolean;
}

export async function findTopics(
  ground: Ground,
  cloud: Cloud,
  { k, withOthers, penalty }: TopicSettings,
): Promise<Finding> {
  const { work, random, graph } = ground;
  const levels = await levelsOf(ground);
  const network = await loadNetwork(work, graph);
  const masses = new Float64Array(graph.size).fill(1);
  // A row with no links is a cluster by itself if it has copies.
  const standing = network.degrees.map((degree, node) => degree + ground.copies[node] - 1);
  /** A level inherits the borders of the finest, which single nodes may now cross. */
  async function polished({ labels: init, resolution }: Level): Promise<Labelling> {
    const options = { random, resolution, masses, init, maxIterations: isHuge(ground) ? 1 : 2 };
    return withUnlinkedTogether(await findCommunities(network, options), standing);
  }
  const method = "neighbour communities";
  const subject = `The rows have ${cloud.rows.columns} columns`;

  if (k !== undefined) {
    const level = levels.findLast((level) => hasEnough(ground, level, k)) ?? levels[0];
    const division = await polished(level);
    network.release();
    const reason = `${subject}, so the clusters are communities among nearest neighbours.`;
    return { ...(hasEnough(ground, division, k) ? division : level), method, reason };
  }

  const level = steadiest(levels, { penalty });
  const division = level
    ? await mergeUnseparated(ground, cloud, withSmallParted(await polished(level), levels))
    : undivided(graph.size);
  const coarser = steadiest(levels, { admits: ({ k }) => k <= 0.6 * division.k });
  const finer = steadiest(levels, {
    admits: ({ k, cut }) => k >= 1.7 * division.k && cut < FINER_CUT,
  });
  const offered = async (other: Level | undefined): Promise<Labelling | undefined> =>
    other && (isHuge(ground) ? withUnlinkedTogether(other, standing) : polished(other));
  const others = withOthers && {
    coarser: await offered(coarser),
    finer: await offered(finer),
  };
  network.release();
  const reason =
    division.k > 1
      ? `${subject}, so the clusters are communities among nearest neighbours, at the scale where they are steadiest.`
      : `${subject}, and no communities among nearest neighbours lie apart from each other.`;
  return { ...division, ...others, method, reason };
}
