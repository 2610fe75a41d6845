// One step of AFFECT (Xu, Kliger and Hero, 2014; Fu, 2017, §4.3): estimate the forgetting factor α
// from the clusters so far, smooth Ψ = α·Ψ_previous + (1 − α)·W, cluster Ψ, and repeat.
import { type Labelling, compact, sequence } from "@shoal/data/internal";
import type { Kept } from "@shoal/engine/internal";
import type { SearchReport } from "@shoal/neighbours";
import {
  type Blendable,
  type Remembered,
  type SimilarityStep,
  type Term,
  remember,
  searchOf,
  termsOfKind,
} from "@shoal/spectral/internal";
import { type Objects, placesNow } from "@shoal/timeline/internal";
import { attendedOnly, leastAttended, placeAbsentees, reclaim, subsetOf } from "./absentees.js";
import { likelyCounts } from "./counts.js";
import type { Forecast, ForecastRecord } from "./forecast.js";
import { forgettingFactor } from "./forgetting.js";
import { factorSmoother } from "./low-rank.js";
import { type Attempt, type Clustered, cluster, judge, requireCriterion } from "./methods.js";
import { type Settings, filterOf } from "./options.js";
import type { Qualities, Smoother } from "./smoother.js";
import { sparseSmoother } from "./sparse.js";

export interface Figures extends Qualities, SearchReport, Omit<Clustered, keyof Labelling> {
  /** α, the weight of the past. It is 0 on the first step. */
  readonly forgettingFactor: number;
}

export interface Past {
  /** Under recursive forgetting: Ψ, and the last point of each object if absentees are remembered. */
  readonly smoothed?: Remembered;
  readonly points?: Kept;
  /** Under predictive forgetting, for graphs. */
  readonly forecast?: ForecastRecord;
  /** Under a filter: the latest steps' own similarities, newest first. */
  readonly recent?: readonly (Objects & { readonly similarity: Remembered })[];
}

async function termsOf({ work, past, objects, reading }: SimilarityStep<Past>): Promise<Term[]> {
  if (past?.smoothed) return [{ past: past.smoothed, picks: objects.picks }];
  const terms: Term[] = [];
  for (const earlier of past?.recent ?? []) {
    const picks = new Int32Array(objects.size).fill(-1);
    const places = await placesNow(earlier, objects.size, reading.index, work.signal);
    places.forEach((place, old) => place >= 0 && (picks[place] = old));
    terms.push({ past: earlier.similarity, picks });
  }
  return terms;
}

/**
 * Clusters at the step's k, or at several of the range, keeping what is best for the present objects.
 * A guided search keeps the k that an earlier round has `chosen`.
 */
async function clusterAtBestK(
  step: SimilarityStep<Past>,
  smoother: Smoother,
  smoothed: Blendable,
  settings: Settings,
  attempt: Omit<Attempt, "k"> & { readonly chosen?: number },
): Promise<{ found: Clustered; chosen: number }> {
  const { objects, work } = step;
  const known = await subsetOf(step, smoothed, (absentee) => objects.previous[absentee] >= 0);
  const present = await subsetOf(step, smoothed, () => false);

  /** The clusters of the present objects, with the help of the absentees unless those take one. */
  async function clusterAt(k: number, fresh: boolean): Promise<Clustered> {
    const clusterAlone = (): Promise<Clustered> =>
      cluster(step, present, settings, { ...attempt, k, fresh: true });
    // The caller's method may keep what it is given, so its last call is the one with the absentees.
    const isEager = typeof settings.method === "function" && known.members.length > objects.present;
    const early = isEager ? await clusterAlone() : undefined;
    const informed = await cluster(step, known, settings, { ...attempt, k, fresh });
    const users = leastAttended(informed, objects.present);
    if (users < Infinity) {
      const alone = early ?? (await clusterAlone());
      const distinct = await smoother.distinctions(alone);
      const labels = await reclaim(informed, alone, distinct, users, work.signal);
      if (labels) return { ...alone, ...compact(labels, alone.k) };
    }
    return { ...informed, ...attendedOnly(informed, known.members, objects) };
  }

  const { minClusters = 2, maxClusters = 0 } = settings;
  const fixed = step.k ?? settings.k;
  if (fixed === undefined) requireCriterion(smoothed, settings);
  const limit = Math.max(minClusters, Math.min(maxClusters, known.members.length));
  const isGuided = settings.kSearch !== "exhaustive";
  const given = fixed ?? (isGuided ? attempt.chosen : undefined);
  const [first, ...others] =
    given !== undefined
      ? [given]
      : isGuided
        ? await likelyCounts(step, present.similarity, minClusters, limit)
        : sequence(limit + 1).subarray(minClusters);
  let [best, chosen] = [await clusterAt(first, attempt.fresh), first];
  // An exhaustive search rates even a sole candidate, since saved models depend on the random draws.
  if (others.length > 0 || (given === undefined && !isGuided)) {
    const score = await judge(step, present.similarity);
    const rate = ({ labels, k }: Labelling): Promise<number> =>
      score({ labels: labels.subarray(0, objects.present), k });
    let bestRating = await rate(best);
    for (const k of others) {
      const candidate = await clusterAt(k, true);
      const rating = await rate(candidate);
      if (rating > bestRating) [best, bestRating, chosen] = [candidate, rating, k];
    }
  }
  known.release();
  present.release();
  // Where k is chosen, away clusters keep their places only while the number of clusters does not grow.
  const most = fixed ?? Math.min(maxClusters, objects.attendance.length);
  return {
    found: { ...best, ...(await placeAbsentees(objects, best, most, work.signal)) },
    chosen,
  };
}

export async function stepAffect(
  step: SimilarityStep<Past>,
  settings: Settings,
  remembers: boolean,
): Promise<Labelling & { past: Past; figures: Figures }> {
  const { work, objects, reading, onProgress } = step;
  const { similarity } = reading;
  const terms = await termsOf(step);
  const smoother: Smoother =
    similarity.kind === "sparse"
      ? sparseSmoother(step, similarity.adjacency, termsOfKind("sparse", terms))
      : await factorSmoother(step, similarity.factor.block, termsOfKind("factor", terms), {
          last: step.past?.points,
          maxRank: settings.maxRank,
          remembers,
        });

  // Only objects that are known at both times enter α.
  const only = ({ labels, k }: Labelling, counts: (object: number) => boolean): Labelling => ({
    labels: labels.map((label, object) => (counts(object) ? label : -1)),
    k,
  });
  const isPresent = (object: number): boolean => object < objects.present;
  const isKnown = (object: number): boolean => isPresent(object) && objects.picks[object] >= 0;

  const filter = filterOf(settings)?.slice(0, terms.length + 1);
  let forecast: Forecast | undefined;
  const weigh = async (labelling: Labelling | undefined): Promise<number[]> => {
    if (filter)
      return filter.slice(1).map((weight) => weight / filter.reduce((total, each) => total + each));
    if (!labelling) return [];
    if (typeof settings.forgetting === "number") return [settings.forgetting];
    const known = only(labelling, isKnown);
    const adaptive = forgettingFactor(await smoother.blockSums(known));
    if (settings.forgetting === "adaptive" || terms.length === 0) return [adaptive];
    // The forecast is judged once, on the clusters of the step before, which the snapshot has not shaped.
    forecast ??= await smoother.forecast(known, adaptive, step.past?.forecast);
    return [Math.min(adaptive, forecast.limit)];
  };

  let weights = await weigh(step.previous);
  let smoothed = await smoother.smooth(weights);
  let { found, chosen } = await clusterAtBestK(step, smoother, smoothed, settings, {
    previous: step.previous,
    fresh: true,
  });
  for (let round = 1; round < settings.rounds && step.previous; round++) {
    onProgress?.({ phase: "smoothing", completed: round, total: settings.rounds });
    const next = await weigh(found);
    // The same clusters give the same α, and another round would change nothing.
    if (next.every((weight, i) => Math.abs(weight - weights[i]) < 1e-12)) break;
    weights = next;
    smoothed = await smoother.smooth(weights);
    ({ found, chosen } = await clusterAtBestK(step, smoother, smoothed, settings, {
      previous: found,
      fresh: false,
      chosen,
    }));
  }

  const { labels, k, ...progress } = found;
  const qualities = await smoother.qualities(
    only(found, isPresent),
    terms.length > 0 ? only(found, isKnown) : undefined,
  );
  const figures = {
    forgettingFactor: weights.reduce((total, weight) => total + weight, 0),
    ...qualities,
    ...progress,
    ...searchOf(reading.similarity),
  };
  if (!filter) {
    const past = { ...(await smoother.retain(smoothed)), forecast: forecast?.record };
    return { labels, k, figures, past };
  }
  const latest = {
    size: objects.size,
    ids: objects.ids,
    similarity: await remember(work, similarity),
  };
  return {
    labels,
    k,
    figures,
    past: {
      recent: [latest, ...(step.past?.recent ?? [])].slice(
        0,
        (filterOf(settings)?.length ?? 1) - 1,
      ),
    },
  };
}
