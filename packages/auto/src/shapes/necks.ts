// Cuts a cloud at its gaps and necks. Small pieces are merged, closest first, unless the border between two
// groups is much emptier or much narrower than those within them (after Chameleon: Karypis, Han and Kumar, 1999).
import { type Adjacency, type Labelling, compact, inSlices } from "@shoal/data/internal";
import { findCommunities, loadNetwork } from "@shoal/leiden/internal";
import { total } from "@shoal/linalg/internal";
import { type Border, Borders } from "../divisions/borders.js";
import type { Ground } from "../divisions/ground.js";
import { totalsOf } from "../divisions/members.js";
import { type Cloud, graphOf, radiiOf } from "../points/cloud.js";
import { spreadLabels } from "./fringes.js";
import { FEWEST, THIN, inverseDimensions, linksFor } from "./scales.js";

/** A link's affinity is measured against each end's distance to this neighbour. A later one may lie across a narrow gap. */
const SCALE_NEIGHBOUR = 3;

/** Nodes over resolution. In a plane the pieces then have about 35 points. */
const PIECE_SCALE = 500;

/** A gap has under this share of the usual affinity for each link, with this evidence in nats. */
const GAP = { share: 0.45, evidence: 10 };

/**
 * A neck has under this share of the flow across the widest border within either side. Chance alone
 * thins a curve by far more than a sheet, since only a few points stand at each place along it. A band
 * lies between the two, by its dimension.
 */
const NECK = { sheet: 0.2, thin: 0.03 };

/**
 * A trough is a long border of scattered points between two dense groups. It carries too much flow for a neck,
 * and its densest place is too high for a valley, but its mean log density is lower by the `drop` of a valley, at
 * three standard errors. It and both groups must span some neighbourhoods, since a short border is low by chance.
 */
const TROUGH = { drop: 0.5, errors: 3, length: 2, size: 15 };

/** In an even cloud, the usual border has nine tenths of the closest one's affinity for each link. This share leaves room for chance. */
const OF_CLOSEST = 0.75;

/** An island is this many of its own widths from the next point. A piece of a cloud touches its neighbours. */
const ISLAND = 2;

/** Short borders are crossed last, as if each had this many more links with no affinity. */
const SHORT_BORDER = 100;

/** What is summed over the links that cross a border. Flow counts mutual links by their density. */
const [LINKS, AFFINITY, MUTUAL, FLOW, SQUARED_FLOW] = [0, 1, 2, 3, 4];

interface Affinities {
  readonly linked: number;
  /** Each node's distance to its last linked neighbour. */
  readonly reaches: Float64Array;
  isMutual(at: number): boolean;
  affinityAt(node: number, at: number): number;
}

async function affinitiesOf(cloud: Cloud): Promise<Affinities> {
  const { count, indices, distances } = cloud;
  const linked = linksFor(cloud);
  const scales = await radiiOf(cloud, SCALE_NEIGHBOUR);
  return {
    linked,
    reaches: await radiiOf(cloud, linked),
    isMutual: (at) => distances[at] <= distances[indices[at] * count + linked - 1],
    affinityAt: (node, at) => Math.exp(-distances[at] / scales[node] / scales[indices[at]]),
  };
}

/** A link that only one end makes counts for little, and none for nothing. */
export async function shapeGraph(cloud: Cloud): Promise<Adjacency> {
  const links = await affinitiesOf(cloud);
  return graphOf(
    cloud,
    links.linked,
    (node, at) => links.affinityAt(node, at) * (links.isMutual(at) ? 1 : 0.1) + 1e-9,
  );
}

async function bordersOf(cloud: Cloud, links: Affinities, pieces: Labelling): Promise<Borders> {
  const { work, size, count, indices } = cloud;
  const { linked, reaches } = links;
  const { labels } = pieces;
  const borders = new Borders(pieces.k, 5);
  await inSlices(size, 32 * linked, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      for (let at = node * count, last = at + linked; at < last; at++) {
        const other = indices[at];
        if (labels[node] === labels[other]) continue;
        const sums = borders.between(labels[node], labels[other]);
        sums[LINKS]++;
        if (!links.isMutual(at)) continue;
        sums[AFFINITY] += links.affinityAt(node, at);
        const flow = 1 / Math.max(reaches[node], reaches[other]);
        sums[MUTUAL]++;
        sums[FLOW] += flow;
        sums[SQUARED_FLOW] += flow * flow;
      }
    }
  });
  return borders;
}

/**
 * The affinity for each link across a border that has no gap. Most borders between pieces are arbitrary, and
 * show it. Between curves that run side by side most are gaps, but not each piece's closest.
 */
function affinityWithoutGap(borders: Borders, count: number): number {
  const meanOf = (some: Border[]): number =>
    some.reduce((sum, { sums }) => sum + sums[AFFINITY], 0) /
    some.reduce((sum, { sums }) => sum + sums[LINKS], 0);
  const closest = Array.from({ length: count }, (_, piece) =>
    [...borders.around(piece).values()]
      .sort((a, b) => b.sums[AFFINITY] - a.sums[AFFINITY])
      .slice(0, 1),
  );
  return Math.max(meanOf([...borders]), OF_CLOSEST * meanOf(closest.flat()));
}

/** Whether each piece lies far from all else for its size. Neighbour lists reach across the gaps around a small one. */
async function islandsAmong(
  cloud: Cloud,
  { labels, k }: Labelling,
  linked: number,
): Promise<boolean[]> {
  const { work, size, count, indices, distances } = cloud;
  const [within, beyond] = [new Float64Array(k), new Float64Array(k).fill(Infinity)];
  await inSlices(size, 8 * linked, work.signal, (start, end) => {
    for (let node = start; node < end; node++) {
      const own = labels[node];
      for (let at = node * count, last = at + linked; at < last; at++) {
        if (labels[indices[at]] === own) within[own] = Math.max(within[own], distances[at]);
        else beyond[own] = Math.min(beyond[own], distances[at]);
      }
    }
  });
  const sizes = totalsOf({ labels, k });
  const islands = sizes.map((members, piece) =>
    members >= 3 && beyond[piece] > ISLAND ** 2 * within[piece] ? members : 0,
  );
  // A few arise by chance in any cloud, above all on a line.
  const areUsual = 2 * total(islands) > size;
  return Array.from(islands, (members) => areUsual && members > 0);
}

/** Necks up to `leniency` times as wide as usual count. */
export async function cutAtNecks(ground: Ground, cloud: Cloud, leniency = 1): Promise<Labelling> {
  const { work, random, graph } = ground;
  const network = await loadNetwork(work, graph);
  const resolution = Math.max(1, graph.size / PIECE_SCALE);
  const pieces = await findCommunities(network, { random, resolution, maxIterations: 2 });
  network.release();

  const links = await affinitiesOf(cloud);
  const borders = await bordersOf(cloud, links, pieces);
  const usualAffinity = affinityWithoutGap(borders, pieces.k);

  const isIsland = await islandsAmong(cloud, pieces, links.linked);
  const sizes = totalsOf(pieces);
  const inverses = totalsOf(pieces, await inverseDimensions(cloud, links.linked));
  // A piece has no border within it yet. A cut through a curve has linked²/4 mutual links, and others more.
  const widest = totalsOf(pieces, links.reaches).map(
    (reach, piece) => (links.linked ** 2 / 4) * (sizes[piece] / reach),
  );

  const isGap = ({ sums }: Border): boolean => {
    const [found, usual] = [sums[AFFINITY], sums[LINKS] * usualAffinity];
    const evidence = usual - found + (found > 0 ? found * Math.log(found / usual) : 0);
    return found < GAP.share * usual && evidence > GAP.evidence;
  };
  const isNeck = ({ a, b, sums }: Border): boolean =>
    [a, b].every((side) => {
      const breadth = Math.min(1, Math.max(0, (sizes[side] / inverses[side] - THIN) / (2 - THIN)));
      const share = leniency * (NECK.thin + breadth ** 2 * (NECK.sheet - NECK.thin));
      return sums[FLOW] < share * widest[side];
    });
  const densities = totalsOf(
    pieces,
    links.reaches.map((reach) => 1 / reach),
  );
  const isTrough = ({ a, b, sums }: Border): boolean =>
    sums[MUTUAL] >= TROUGH.length * links.linked &&
    [a, b].every((side) => {
      const dimension = Math.min(cloud.rows.columns, sizes[side] / inverses[side]);
      if (dimension < THIN || sizes[side] < TROUGH.size * links.linked) return false;
      // Links count by their flow, so one place where the groups truly join outweighs a long gap.
      const onBorder = sums[SQUARED_FLOW] / sums[FLOW];
      const drop = dimension * Math.log(densities[side] / sizes[side] / onBorder);
      return drop > Math.max(TROUGH.drop, TROUGH.errors / Math.sqrt(sums[MUTUAL] / 2));
    });
  await borders.merge(
    {
      priority: ({ sums }) => sums[AFFINITY] / (sums[LINKS] + SHORT_BORDER),
      allows(border) {
        const { a, b } = border;
        if (isIsland[a] || isIsland[b]) return false;
        return (
          Math.min(sizes[a], sizes[b]) < FEWEST ||
          !(isGap(border) || isNeck(border) || isTrough(border))
        );
      },
      merged(from, into, { sums }) {
        sizes[into] += sizes[from];
        densities[into] += densities[from];
        inverses[into] += inverses[from];
        widest[into] = Math.max(widest[into], widest[from], sums[FLOW]);
      },
    },
    work.signal,
  );

  // An outlier has next to no affinity with anything, so it follows its nearest neighbour instead.
  const { labels, k } = borders.applyTo(pieces.labels);
  const settled = labels.map((label, node) => (links.isMutual(node * cloud.count) ? label : -1));
  await spreadLabels(cloud, settled, labels);
  return compact(settled, k);
}
