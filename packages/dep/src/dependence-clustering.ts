// Dependence clustering (Park and Lee, 2014), in the steps of Ivannikova (2017), §II. Nodes belong together
// if a random walk from one ends at the other more often than chance would have it. The README lists the
// departures from the paper: the nodes' masses, and all that `refine` turns on.
import { Random } from "@shoal/data";
import { pace } from "@shoal/data/internal";
import { type Workspace, seedOf } from "@shoal/engine/internal";
import {
  ResidentAdjacency,
  clusterMasses,
  objectiveFrom,
  objectiveOf,
} from "@shoal/graph/internal";
import { networkOfRows } from "@shoal/leiden/internal";
import { total } from "@shoal/linalg/internal";
import type { Affinities } from "./input/affinities.js";
import { linkedNodes, massesOf, priorOf } from "./input/node-weights.js";
import { type Scope, withoutStrays } from "./input/strays.js";
import { type Group, entriesAt, restrictedTo } from "./operator/dependence.js";
import { explicitDependence } from "./operator/explicit.js";
import { type Walk, type WholeDependence, quotients, randomWalk } from "./operator/walk.js";
import type { Settings } from "./options.js";
import { regularisedDegrees, refineBisection } from "./refinement/bisection.js";
import { type Communities, fitCommunities } from "./refinement/communities.js";
import { totalsOf } from "./refinement/description.js";
import { atBestResolution } from "./refinement/resolution.js";
import { bestOfRestarts } from "./refinement/restarts.js";
import { refineDivision } from "./refinement/rounds.js";
import type { Outcome } from "./result.js";
import { Division } from "./splitting/division.js";
import {
  type Split,
  againstChance,
  firstApart,
  splitByComponents,
  twoSided,
} from "./splitting/halves.js";
import { type Search, leadingVector } from "./splitting/lanczos.js";

/**
 * The margin for one step on documents, and on a graph whose objective is not modularity. No likelihood can
 * choose it there, and without one, groups that a few links or words connect are joined. The value is empirical.
 */
const USUAL_MARGIN = 0.1;

/** A gain under this share of all positive dependence is rounding error. */
const ROUNDING = 1e-12;

/** Residuals of the eigenvector. It needs little precision if node moves correct its signs afterwards. */
const TOLERANCES = { refined: 1e-2, plain: 1e-6 };

/** Whether the objective is modularity on a given graph, with its resolution left open. */
function choosesResolution({ copies }: Affinities, settings: Settings): boolean {
  const { margin, steps, refine, minGain, degreeWeight = 1, prior = "degree" } = settings;
  const isModularity = steps === 1 && degreeWeight === 1 && prior === "degree";
  return !copies && isModularity && refine && margin === undefined && minGain === 0;
}

/** The whole method: measure dependence, then bisect for as long as that gains enough. */
export async function clusterByDependence(
  work: Workspace,
  affinities: Affinities,
  settings: Settings,
): Promise<Outcome> {
  const { k, maxClusters, margin, minGain, refine, steps } = settings;
  const { signal } = work;
  const random = new Random(seedOf(settings));
  const chooses = choosesResolution(affinities, settings);
  const walk = await randomWalk(work, affinities, steps);
  const isPointGraph = affinities.copies !== undefined && typeof affinities.matrix !== "function";
  const model = {
    ...settings,
    ...(chooses && { degreeWeight: 1 }),
    ...((chooses || isPointGraph) && { margin: margin ?? 0 }),
  };
  const whole = await measureDependence(walk, affinities, model, signal);
  const positiveSum = await whole.positiveSum(random);

  // Dependence is undefined for a node with no links, so such nodes are left out. So are strays, where
  // they would use up a limited number of clusters or sway the resolution.
  const linked = await linkedNodes(affinities, signal);
  if (linked.length === 0) return { nodes: linked, strays: [], positiveSum };
  const isLimited = k !== undefined || (maxClusters !== undefined && minGain === 0);
  const { nodes, strays, components, edges } =
    chooses || (refine && isLimited)
      ? await withoutStrays(affinities, linked, k ?? 1, signal)
      : ({ nodes: linked, strays: [] } as Scope);
  let dependence = await restrictedTo(whole.dependence, nodes, signal);
  if (strays.length > 0 && margin === undefined) {
    const share = total(dependence.masses) / total(whole.dependence.masses);
    dependence = dependence.withBaseline(dependence.baseline / share);
  }

  const { matrix, isResident } = affinities;
  if (chooses && edges && !isLimited && !isResident && matrix instanceof ResidentAdjacency) {
    const network = await networkOfRows(work, matrix.rows);
    const scope = { dependence, nodes, edges };
    const found = await fitCommunities(network, whole.dependence.masses, scope, settings, random);
    const division = await splitInto(network.work, found, settings, random);
    return { nodes, strays, positiveSum, division };
  }

  // With no limit, a graph of points is cut through its dense regions anyway, and better cuts are not worth their time.
  if (isPointGraph && !isLimited) dependence = { ...dependence, pieceLinks: undefined };

  const limits = {
    // A split must gain more than Δ = δ·Σ max(Gᵢⱼ, 0). The paper's further factor N is a misprint.
    threshold: Math.max(minGain, ROUNDING) * positiveSum,
    // If k has room for every stray, they come before splits that lose.
    least: k === undefined ? 1 : k - (strays.length < k ? strays.length : 0),
    most: k ?? maxClusters ?? Infinity,
    components,
    // Among all pairs of documents, the least loss is nearly always that of shaving off a few.
    raisesMargin: refine && margin === undefined && typeof affinities.matrix === "function",
  };
  async function settle(division: Division): Promise<void> {
    await splitGreedily(division, settings);
    if (refine) await refineDivision(division, () => splitGreedily(division, settings));
  }
  let division = await bestOfRestarts(affinities.size, settings, async () => {
    const run = new Division(dependence, limits, random, signal, (group, search) =>
      bisect(group, settings, search),
    );
    await settle(run);
    return run;
  });
  if (chooses && edges) {
    division = await atBestResolution(division, await totalsOf(dependence, edges), {
      staysWholeAt: (from, baseline) => from.staysWholeAt(baseline),
      async refit(from, baseline) {
        const other = from.withBaseline(baseline);
        await settle(other);
        return other;
      },
    });
  }
  return { nodes, strays, positiveSum, division };
}

/** The splits that lead to given clusters: the graph between them is bisected until each is alone. */
async function splitInto(
  work: Workspace,
  { dependence, labels, between, found: { iterations, converged } }: Communities,
  settings: Settings,
  random: Random,
): Promise<Outcome["division"]> {
  const { size } = between;
  const { baseline } = dependence;
  const clusters = { size, baseline, masses: clusterMasses(dependence, labels, size) };
  const links = new ResidentAdjacency(work, await work.loadMatrix(between));
  const coarse = explicitDependence(clusters, links, await links.loops(), work.signal);
  const limits = { threshold: -Infinity, least: size, most: size };
  const division = new Division(
    coarse,
    limits,
    random,
    work.signal,
    // With a margin, a split's gain is that of the objective alone.
    async (group, search) =>
      (await bisect(group, { ...settings, margin: 0 }, search)) ?? firstApart(group),
  );
  await splitGreedily(division, settings);
  const { count, splits } = division;
  return { count, splits, labels: entriesAt(division.labels, labels), iterations, converged };
}

/**
 * §II.A, equations 1 to 3. P is the affinity matrix with rows that sum to 1, and x₀ the prior. A walk of
 * t steps ends at j with probability bⱼ = (x₀ᵀPᵗ)ⱼ, so the dependence of j on i is Pᵗᵢⱼ / bⱼ, which is 1
 * under independence. The objective is the sum, over the pairs in one cluster, of
 *
 *   Gᵢⱼ = Sᵢⱼ − (1 + ε)·mᵢ·mⱼ,   where S is the symmetric part of diag(m)·Pᵗ·diag(b)⁻¹·diag(m).
 *
 * The masses m are all 1 in the paper. G is dense, so it is kept as S and the rank-one term.
 */
export async function measureDependence(
  walk: Walk,
  affinities: Affinities,
  settings: Settings,
  signal: AbortSignal | undefined,
): Promise<WholeDependence> {
  const baseline = 1 + (settings.margin ?? (settings.steps === 1 ? USUAL_MARGIN : 0));
  const masses = await massesOf(affinities, settings, signal);
  const prior = await priorOf(affinities, masses, settings, signal);
  const arrivals = await walk.distributionFrom(prior);
  return walk.toDependence(
    { size: affinities.size, masses, baseline },
    quotients(masses, arrivals),
  );
}

/**
 * §II.B: divides a group of two or more nodes by the signs of the leading eigenvector of its part of G,
 * with the row sums taken off the diagonal. Returns nothing if all signs are equal.
 */
async function bisect(
  group: Group,
  { refine, margin }: Settings,
  search: Search,
): Promise<Split | undefined> {
  // A disconnected group can be divided without cutting a link, and needs no eigenvector.
  const byComponents = await splitByComponents(group, search.signal);
  if (byComponents) return byComponents;

  // Among vectors orthogonal to the masses, the rank-one term only shifts the eigenvalues. So the
  // eigenvector is that of S minus its row sums, after the constant: the Fiedler vector of S.
  const rowSums = group.vector(Float64Array).fill(1);
  await group.multiply(rowSums);
  const weights = refine ? regularisedDegrees(group, rowSums) : group.masses;
  const tolerance = refine ? TOLERANCES.refined : TOLERANCES.plain;
  const { vector, converged } = await leadingVector(group, rowSums, weights, {
    ...search,
    tolerance,
  });

  const sides = group.vector(Int32Array);
  for (let node = 0; node < group.size; node++) sides[node] = Number(vector[node] > 0);
  if (!sides.includes(0) || !sides.includes(1)) return undefined;

  // The gain is the group dependence (equation 2) of the two sides, minus that of the undivided group.
  await pace(search.signal);
  const undivided = objectiveFrom(group, rowSums, Float64Array.of(total(group.masses)));
  const halves = twoSided(group, rowSums);
  const split = refine
    ? await refineBisection(group, halves, { sides, vector, converged }, undivided, search.signal)
    : { sides, gain: (await objectiveOf(halves, sides, 2)) - undivided, converged };
  return margin === undefined ? againstChance(group, rowSums, split) : split;
}

/** §II.C: of all groups' bisections, makes the one of greatest gain, until none gains more than Δ. */
async function splitGreedily(division: Division, { onProgress }: Settings): Promise<void> {
  const { threshold, least, most } = division.limits;
  for (let count = division.count; count < most; count++) {
    const best = await division.bestBisection();
    onProgress?.({
      phase: "splitting",
      completed: count,
      total: Math.min(most, division.labels.length),
    });
    if (!best) break;
    if (best.bisection.gain <= threshold && count >= least && !best.bisection.separates) break;
    division.divide(best.group, best.bisection);
  }
}
