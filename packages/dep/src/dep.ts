// Dependence clustering (Park and Lee, 2014; Ivannikova, 2017): nodes belong together if a random walk
// from one ends at the other more often than chance would have it.
import { type Clustering, type Graph, type Id, type Points, Random } from "@shoal/data";
import { checkOptions, compact, invalidOption, requireRows, sequence } from "@shoal/data/internal";
import { delivered, seedOf, withWorkspace } from "@shoal/engine/internal";
import { readNetwork } from "./affinities.js";
import { entriesAt, over } from "./dependence.js";
import { Division, bestDivision } from "./division.js";
import { type DepOptions, depSchema } from "./options.js";
import { type SplitRecord, type SplitTree, buildTree } from "./tree.js";
import { walkOn } from "./walk.js";

export interface DepResult extends Clustering {
  readonly ids?: readonly Id[];
  readonly tree: SplitTree;
  /** The number of connected components. */
  readonly components: number;
  /** Rounds of splitting and moving, and whether those and every eigenvector came to rest. */
  readonly iterations: number;
  readonly converged: boolean;
}

/** A gain under this share of all positive dependence is rounding error. */
const ROUNDING = 1e-12;

/**
 * Finds the communities of a network, or the topics of documents, and their number.
 *
 * @example
 * const { ids, labels, tree } = await dep({ edges });
 */
export async function dep(input: Graph | Points, options?: DepOptions): Promise<DepResult> {
  const settings = checkOptions(depSchema, options);
  const { k, maxClusters, minGain, refine } = settings;
  if (k !== undefined && maxClusters !== undefined)
    throw invalidOption("maxClusters", "left out when k is given", maxClusters);
  return withWorkspace(settings, input, async (work) => {
    const network = await readNetwork(work, input, settings);
    const { size, degrees, twins, ids, components } = network;
    requireRows(size, k ?? 1);
    const random = new Random(seedOf(settings));
    const walk = await walkOn(work, network, settings, random);
    const positive = await walk.positiveSum();

    // Nodes with no links say nothing of each other or the rest. They are kept out of the division.
    const linked = degrees.includes(0)
      ? sequence(size).filter((node) => degrees[node] > 0)
      : sequence(size);
    const groups = new Int32Array(size).fill(-1);
    let count = 0;
    let splits: SplitRecord[] = [];
    let [iterations, converged] = [0, true];
    if (linked.length > 0) {
      const dependence = over(walk.dependence, linked);
      const limits = {
        threshold: Math.max(minGain, ROUNDING) * positive,
        least: k ?? 1,
        most: k ?? maxClusters ?? Infinity,
      };
      const { restarts = refine ? Math.max(1, Math.min(5, Math.floor(10_000 / size))) : 1 } =
        settings;
      const division = await bestDivision(
        restarts,
        settings.restarts === undefined,
        () => new Division(work, dependence, limits, settings, random),
      );
      linked.forEach((node, place) => (groups[node] = division.labels[place]));
      splits = division.splits.map((split) => ({ ...split, gain: split.gain / (positive || 1) }));
      ({ count, iterations, converged } = division);
    }

    // They make one cluster if there is room for it, and else join the first.
    const hasRoom = count < (k ?? maxClusters ?? Infinity) && count > 0;
    const unlinked = hasRoom ? splits.length + 1 : (groups[linked[0]] ?? 0);
    if (hasRoom) splits.unshift({ group: 0, heir: unlinked, gain: 0 });
    const final = (twins ? entriesAt(groups, twins) : groups).map((group) =>
      group < 0 ? unlinked : group,
    );
    const labelling = compact(final.slice(), splits.length + 1);
    const leaves: { size: number; cluster: number }[] = [];
    final.forEach(
      (group, node) => (leaves[group] ??= { size: 0, cluster: labelling.labels[node] }).size++,
    );
    return {
      ...(await delivered(work, labelling)),
      ...(ids && { ids }),
      tree: buildTree(splits, leaves),
      components,
      iterations,
      converged,
    };
  });
}
