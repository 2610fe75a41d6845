// Clustering with no option: reduce the input to a graph, divide it by the method that suits it, and
// bring the division to the count and the sizes that were asked for.
import { type Graph, type Points, Random } from "@shoal/data";
import {
  type Labelling,
  checkOptions,
  invalidOption,
  isGraph,
  requireRows,
  sequence,
} from "@shoal/data/internal";
import { type Workspace, seedOf, withWorkspace } from "@shoal/engine/internal";
import { connectedComponents } from "@shoal/graph/internal";
import { total } from "@shoal/linalg/internal";
import { examplesOf } from "@shoal/neighbours/internal";
import { type Finding, type Ground, sharesInside } from "./divisions/ground.js";
import { totalsOf } from "./divisions/members.js";
import { coarsened, mergeSmall } from "./divisions/merging.js";
import { refined, withCount } from "./divisions/splitting.js";
import { findInGraph } from "./graphs/communities.js";
import { prepareGraph } from "./graphs/ground.js";
import { type ClusterOptions, type Settings, clusterSchema } from "./options.js";
import type { Cloud } from "./points/cloud.js";
import { findInPoints, preparePoints, strengthsOf, usualMetric } from "./points/points.js";
import { type ClusterResult, type Found, resultOf } from "./result.js";

function requireObjects(count: number, { k = 1, minClusterSize }: Settings): void {
  requireRows(count, k);
  if (k > 1 && k * minClusterSize > count)
    throw invalidOption(
      "minClusterSize",
      `at most ${Math.floor(count / k)} for ${k} clusters of ${count} objects`,
      minClusterSize,
    );
}

/** A label for each object, numbered from the largest cluster down. */
function byObject(
  ground: Ground,
  division: Labelling,
  nodes: Int32Array,
): Labelling & { sizes: number[] } {
  const sizes = totalsOf(division, ground.copies);
  // Of two clusters of one size, that with the earlier object comes first.
  const firsts = new Int32Array(division.k);
  for (let object = nodes.length - 1; object >= 0; object--)
    firsts[division.labels[nodes[object]]] = object;
  const order = sequence(division.k).sort((a, b) => sizes[b] - sizes[a] || firsts[a] - firsts[b]);
  const names = new Int32Array(division.k);
  order.forEach((cluster, name) => (names[cluster] = name));
  const labels = nodes.map((node) => names[division.labels[node]]);
  return { labels, k: division.k, sizes: Array.from(order, (cluster) => sizes[cluster]) };
}

async function complete(
  ground: Ground,
  finding: Finding,
  { k, minClusterSize, onProgress }: Settings,
  cloud?: Cloud,
): Promise<Found> {
  onProgress?.({ phase: "clustering", completed: 2, total: 3 });
  const large = (division: Labelling): Promise<Labelling> =>
    mergeSmall(ground, division, minClusterSize);
  const division = await (k ? withCount(ground, finding, k, minClusterSize) : large(finding));
  const strengths = await (cloud
    ? strengthsOf(ground, cloud, division)
    : sharesInside(ground, division.labels));

  let coarser = finding.coarser && (await large(finding.coarser));
  if (!coarser || coarser.k >= division.k) coarser = await coarsened(ground, division);
  let finer = finding.finer && (await large(finding.finer));
  if (!finer || finer.k <= division.k) finer = await large(await refined(ground, division));
  if (finer.k <= division.k) finer = division;

  const nodes = cloud?.nodes ?? sequence(ground.graph.size);
  const other = (division: Labelling): Labelling => {
    const { k, labels } = byObject(ground, division, nodes);
    return { k, labels };
  };
  onProgress?.({ phase: "clustering", completed: 3, total: 3 });
  const change = k
    ? `the clusters were brought to the ${k} asked for`
    : "small clusters were merged";
  return {
    ...byObject(ground, division, nodes),
    strengths: Float64Array.from(nodes, (node) => strengths[node]),
    method: finding.method,
    reason:
      finding.k === division.k
        ? finding.reason
        : finding.reason.replace(/\.$/, `; then ${change}.`),
    coarser: other(coarser),
    finer: other(finer),
  };
}

async function clusterGraph(
  work: Workspace,
  input: Graph,
  settings: Settings,
): Promise<ClusterResult> {
  if (settings.metric) throw invalidOption("metric", "left out for a graph", settings.metric);
  const { ground, ids } = await prepareGraph(work, input, new Random(seedOf(settings)));
  requireObjects(total(ground.copies), settings);
  settings.onProgress?.({ phase: "clustering", completed: 1, total: 3 });
  const found = await complete(ground, await findInGraph(ground, settings.k), settings);
  const components = (await connectedComponents(ground.graph, work.signal)).sizes.length;
  return resultOf(
    { ...(await deliver(work, found)), ...(ids && { ids }), components },
    undefined,
    settings,
  );
}

async function clusterPoints(
  work: Workspace,
  input: Points,
  settings: Settings,
): Promise<ClusterResult> {
  const rows = await work.load(input);
  requireObjects(rows.rows, settings);
  const { metric = usualMetric(rows) } = settings;
  const prepared = await preparePoints(work, rows, metric, settings, new Random(seedOf(settings)));
  settings.onProgress?.({ phase: "clustering", completed: 1, total: 3 });
  const { ground, cloud } = prepared;
  const found = await complete(
    ground,
    await findInPoints(prepared, { ...settings, withOthers: true }),
    settings,
    cloud,
  );
  const examples = await examplesOf(work, rows, found.labels);
  return resultOf(
    { ...(await deliver(work, found)), metric, search: cloud.search },
    examples,
    settings,
  );
}

/** An engine that writes the labels elsewhere gives none back, and then no strengths either. */
async function deliver(work: Workspace, found: Found): Promise<Found> {
  const labels = await work.deliver(found.labels);
  return { ...found, labels, strengths: found.strengths.subarray(0, labels.length) };
}

/**
 * Finds the clusters of points, embeddings, TF-IDF rows or a graph, and their number.
 *
 * @example
 * const { k, labels, strengths, reason } = await cluster(points);
 */
export async function cluster(
  input: Points | Graph,
  options?: ClusterOptions,
): Promise<ClusterResult> {
  const settings = checkOptions(clusterSchema, options);
  return withWorkspace(settings, input, (work) =>
    isGraph(input) ? clusterGraph(work, input, settings) : clusterPoints(work, input, settings),
  );
}
