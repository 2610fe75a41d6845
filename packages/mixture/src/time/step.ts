// One step of HMD or HDD, from a snapshot to its result.
import type { PointSnapshot, Points } from "@shoal/data";
import { IdIndex, inSlices, requireRows } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import { nameLabels } from "@shoal/kmeans/internal";
import type { StepResult } from "@shoal/timeline";
import type { MixtureParameters } from "../options.js";
import {
  type History,
  type Solution,
  evaluate,
  historicalData,
  historicalModel,
  minimize,
} from "./evolve.js";
import type { Family, Part, StepSettings } from "./family.js";
import { gaussians } from "./gaussians.js";
import { keepRows, recallRows } from "./kept-rows.js";
import { multinomials, surveyCounts } from "./multinomials.js";
import { nameComponents } from "./naming.js";
import type { MixtureFamily } from "./options.js";
import { type Renewal, renewalOf, warmStart, withSplits } from "./renewal.js";
import type { Past, Variant } from "./state.js";

/** Entry i of `sizes`, `weights`, `centroids` and `covariances` belongs to `clusters[i]`. */
export interface EvolvingMixtureResult extends StepResult {
  readonly family: MixtureFamily;
  /** The probability of each row's own component. */
  readonly strengths: Float64Array;
  readonly sizes: number[];
  readonly weights: number[];
  /** A Gaussian's mean, or a multinomial's probability of each term. */
  readonly centroids: number[][];
  /** For Gaussians. */
  readonly covariances?: MixtureParameters["covariances"];
  /** The sum over the present rows of the log of the mixture's density. */
  readonly logLikelihood: number;
  /** Minus the mean of that. */
  readonly snapshotCost: number;
  /** In HMD the earth mover's distance from the previous mixture, and in HDD the previous rows' snapshot cost. */
  readonly temporalCost: number;
  /** The objective at the start and after each iteration. It never rises. With no history, the last value alone. */
  readonly costs: number[];
  readonly iterations: number;
  readonly converged: boolean;
}

/** Loads the points, and sets the model's family up for them. */
export async function familyFor(
  work: Workspace,
  points: Points,
  past: Past | undefined,
  settings: StepSettings,
): Promise<Family> {
  const rows = await work.load(points);
  const name = past?.family ?? settings.family;
  const areCounts = name
    ? name === "multinomial"
    : rows.sparse && !(await surveyCounts(work, rows)).refusal;
  return areCounts
    ? multinomials(work, points, rows, past, settings)
    : gaussians(work, rows, past, settings);
}

/** The temporal cost, without the components that are forgotten or their rows. */
async function historyOf(family: Family, past: Past, survives: boolean[]): Promise<History<Part>> {
  const { work, previous } = family;
  if (!past.rows)
    return historicalModel(
      family,
      previous.filter((_, l) => survives[l]),
    );
  const rows = await recallRows(work, past.rows, family.scale / past.scale);
  if (!survives.includes(false)) return historicalData(family, rows);
  const labels = work.table(Int32Array, rows.rows);
  await family.classify(rows, previous, { labels });
  const included = await nameLabels(family, labels, Int32Array.from(survives, Number));
  return historicalData(family, rows, included);
}

/** Runs from the previous mixture and from the fit to the present rows alone, and keeps the better. */
async function solve(
  family: Family,
  past: Past | undefined,
  k: number,
  settings: StepSettings,
): Promise<Solution<Part> & { evidence: number; isSmoothed: boolean }> {
  const { changeParameter: weight, tolerance } = settings;
  const size = family.rows.rows;
  const alone = await family.fitAlone(Math.min(k, size));
  // With no weight on the present nothing is forgotten, and with none on the past everything is.
  let renewal: Renewal = { isNew: [], survives: family.previous.map(() => weight === 1) };
  if (past && weight > 0 && weight < 1) {
    const before = { mixture: family.previous, evidence: past.evidence };
    renewal = await renewalOf(family, before, { mixture: alone.mixture, evidence: size });
    if (!past.rows) renewal = await withSplits(family, alone.mixture, renewal, k);
  }
  const { survives } = renewal;
  if (!past || !survives.includes(true)) {
    const found = await evaluate({ family, evidence: size }, alone.mixture, settings);
    return { ...alone, ...found, costs: [found.cost], evidence: size, isSmoothed: false };
  }

  // Kish's effective size of two weighted samples. A small snapshot must not make the past count for less.
  const evidence = Math.max(size, past.size) / (weight * weight + (1 - weight) * (1 - weight));
  const objective = { family, evidence, history: await historyOf(family, past, survives) };
  const runFrom = async (start: readonly Part[]): Promise<Solution<Part>> => {
    // One iteration brings the start's weights and regularisation into line with this objective.
    const { statistics } = await evaluate(objective, start, settings);
    return minimize(objective, await family.maximize(statistics), settings);
  };
  const warm = await runFrom(await warmStart(family, alone.mixture, renewal, k));
  const fresh = await runFrom(alone.mixture);
  // Two runs that reach one optimum differ by what the tolerance leaves.
  return { ...(fresh.cost < warm.cost - tolerance ? fresh : warm), evidence, isSmoothed: true };
}

export async function takeStep(
  work: Workspace,
  variant: Variant,
  { points, ids }: PointSnapshot,
  past: Past | undefined,
  settings: StepSettings,
): Promise<[EvolvingMixtureResult, Past]> {
  const { signal } = work;
  const family = await familyFor(work, points, past, settings);
  const { rows } = family;
  const size = rows.rows;
  if (!past) requireRows(size, settings.k);
  const index = ids === undefined ? undefined : await IdIndex.of(ids, size, signal);
  const solution = await solve(family, past, settings.k, settings);
  const { mixture, evidence } = solution;

  const tables = {
    labels: work.table(Int32Array, size),
    strengths: work.table(Float64Array, size),
  };
  const { sizes } = await family.classify(rows, mixture, tables);
  const members = index && { index, clusters: await work.read(tables.labels) };
  const labelled = { mixture, evidence, sizes, members, labels: tables.labels };
  const { names, nextLabel, events } = await nameComponents(family, past, labelled);
  const kept = [...names.keys()].filter((z) => names[z] >= 0).sort((a, b) => names[a] - names[b]);
  const used = kept.filter((z) => sizes[z] > 0);
  const labels = await work.deliver(await nameLabels(family, tables.labels, names));
  settings.onProgress?.({ phase: "labelling", completed: 1, total: 1 });

  const fitted = await family.fitted(
    kept.map((z) => mixture[z]),
    evidence,
  );
  // In the caller's units each column is 1 / scale times as long, which shifts the log of a density.
  const shift = rows.columns * Math.log(family.scale);
  const shiftOfPast = solution.isSmoothed && variant === "hdd" ? shift : 0;
  const pastWeight = solution.isSmoothed ? settings.changeParameter : 0;
  const result = {
    step: past?.steps ?? 0,
    k: used.length,
    labels,
    ...(index && { ids: index.ids.slice() }),
    clusters: used.map((z) => names[z]),
    events,
    family: fitted.family,
    // An engine that writes the labels elsewhere must bring nothing back for each row.
    strengths: labels.length > 0 ? await work.read(tables.strengths) : new Float64Array(0),
    sizes: used.map((z) => sizes[z]),
    ...(await family.describe(used.map((z) => mixture[z]))),
    weights: used.map((z) => mixture[z].weight),
    logLikelihood: (shift - solution.snapshotCost) * size,
    snapshotCost: solution.snapshotCost - shift,
    temporalCost: solution.temporalCost - shiftOfPast,
    costs: solution.costs.map((cost) => cost - (1 - pastWeight) * shift - pastWeight * shiftOfPast),
    iterations: solution.iterations,
    converged: solution.converged,
  };

  const places = names.map((_, z) => kept.indexOf(z));
  await inSlices(members ? size : 0, 2, signal, (start, end) => {
    for (let row = start; members && row < end; row++)
      members.clusters[row] = places[members.clusters[row]];
  });
  const keepsRows = variant === "hdd" && settings.changeParameter > 0;
  const next = {
    ...fitted,
    steps: result.step + 1,
    size,
    names: Int32Array.from(kept, (z) => names[z]),
    nextLabel,
    members: members && { size, ids: members.index.ids, clusters: members.clusters },
    rows: keepsRows ? await keepRows(work, rows) : undefined,
  };
  return [result, next];
}
