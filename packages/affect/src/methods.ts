// The static clustering of one smoothed matrix.
import { type Labelling, compact, invalidInput, invalidOption } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import { euclideanSpace } from "@shoal/kmeans/internal";
import {
  type Block,
  type Factor,
  blockOfColumns,
  combine,
  diagonalize,
} from "@shoal/linalg/internal";
import { encodeLabels, meanSilhouette, modularityOf } from "@shoal/metrics/internal";
import { graphSettings } from "@shoal/neighbours/internal";
import {
  type Blendable,
  type SimilarityStep,
  averageTwins,
  cutSimilarity,
  fitFromLabels,
  uniteTwins,
  usualCut,
  warmStart,
} from "@shoal/spectral/internal";
import type { Subset } from "./absentees.js";
import { kernelKMeans } from "./kernel-kmeans.js";
import type { ClusteringMethod, Settings, Smoothed } from "./options.js";

export interface Clustered extends Labelling {
  readonly iterations: number;
  readonly converged: boolean;
  /** The number of connected components, for graphs. */
  readonly components?: number;
}

/** One clustering to make. `fresh` asks that a new start compete with the labels so far. */
export interface Attempt {
  readonly k: number;
  readonly previous: Labelling | undefined;
  readonly fresh: boolean;
}

/** Directions under this share of the largest eigenvalue do not affect k-means. */
const FAINT = 1e-10;

/** Points whose dot products are the nearest matrix to the factor that has no negative eigenvalue. */
async function pointsOf(work: Workspace, factor: Factor): Promise<Block> {
  const { values, vectors } = await diagonalize(work, factor);
  const columns = vectors.flatMap((vector, i) =>
    values[i] > FAINT * values[0] ? [vector.map((entry) => entry * Math.sqrt(values[i]))] : [],
  );
  return combine(work, factor.block, columns);
}

async function byKMeans(
  { work, random, reading }: SimilarityStep<unknown>,
  factor: Factor,
  { k, previous, fresh }: Attempt,
): Promise<Clustered> {
  const block = await pointsOf(work, factor);
  const averaged = await averageTwins(work, block, reading.similarity.anchors);
  const rows = await work.rowsOf(averaged ?? block);
  block.release();
  averaged?.release();
  const space = await euclideanSpace(work, rows);
  const fit = await fitFromLabels(space, {
    k,
    random,
    previous,
    warmOnly: !fresh,
    restarts: previous && 1,
  });
  const labelling = compact(await work.read(fit.labels), fit.k);
  rows.release();
  fit.labels.release();
  return { ...labelling, iterations: fit.iterations, converged: fit.converged };
}

/** The clusters' indicator vectors, which lie close to the span of the eigenvectors. */
function indicators(work: Workspace, { labels, k }: Labelling): Promise<Block> {
  const columns = Array.from({ length: k }, () => new Float32Array(labels.length));
  const height = Math.sqrt(k / labels.length);
  labels.forEach((label, row) => label >= 0 && (columns[label][row] = height));
  return blockOfColumns(work, labels.length, columns);
}

async function bySpectrum(
  step: SimilarityStep<unknown>,
  similarity: Blendable,
  settings: Settings,
  { k, previous, fresh }: Attempt,
): Promise<Clustered> {
  const { work, random, onProgress } = step;
  const cut = settings.cut ?? usualCut(similarity, graphSettings(settings, "dot"));
  const guesses =
    previous && similarity.kind === "sparse" ? await indicators(work, previous) : undefined;
  const start = guesses && previous && warmStart(guesses, previous.k);
  const solving = { ...settings, k, random, onProgress, previous, warmOnly: !fresh };
  const {
    labels,
    k: found,
    pairs,
    report,
  } = await cutSimilarity(work, similarity, cut, solving, start);
  pairs.vectors.release();
  guesses?.release();
  const { iterations, converged, components } = report;
  return {
    labels,
    k: found,
    iterations,
    converged,
    ...(similarity.kind === "sparse" && { components }),
  };
}

/** The matrix in the caller's units. */
async function expose(
  { work, reading }: SimilarityStep<unknown>,
  smoothed: Blendable,
): Promise<Pick<Smoothed, "similarity" | "matrix" | "points">> {
  const { scale } = reading.frame;
  if (smoothed.kind === "sparse") {
    const { size, indptr, indices } = smoothed.adjacency;
    const values = smoothed.adjacency.values.map((value) => value / scale);
    return {
      matrix: { indptr: indptr.slice(), indices: indices.slice(), values, columns: size },
      similarity(i, j) {
        const at = indices.subarray(indptr[i], indptr[i + 1]).indexOf(j);
        return at < 0 ? 0 : values[indptr[i] + at];
      },
    };
  }
  const { block, weights } = smoothed.factor;
  const entries = await work.read(block);
  const points = await pointsOf(work, smoothed.factor);
  return {
    points: {
      data: (await work.read(points)).map((value) => value / scale),
      rows: points.rows,
      columns: points.width,
    },
    similarity: (i, j) =>
      weights.reduce(
        (total, weight, c) =>
          total + weight * entries[i * block.width + c] * entries[j * block.width + c],
        0,
      ) /
      scale /
      scale,
  };
}

async function byCaller(
  step: SimilarityStep<unknown>,
  { members, similarity: smoothed }: Subset,
  method: ClusteringMethod,
  { k, previous }: Attempt,
): Promise<Clustered> {
  const { ids } = step.objects;
  const size = members.length;
  const given = await method({
    size,
    ids: ids && Array.from(members, (object) => ids[object]),
    k,
    labels: previous?.labels.slice(),
    ...(await expose(step, smoothed)),
  });
  const { codes, sizes } = encodeLabels(given, "the method's result");
  if (codes.length !== size)
    throw invalidInput(`the method gave ${codes.length} labels for ${size} objects`, codes.length);
  return { labels: codes, k: sizes.length, iterations: 0, converged: true };
}

async function byMethod(
  step: SimilarityStep<unknown>,
  subset: Subset,
  settings: Settings,
  attempt: Attempt,
): Promise<Clustered> {
  const { similarity: smoothed } = subset;
  const { method = smoothed.kind === "factor" ? "kmeans" : "spectral" } = settings;
  if (typeof method === "function") return byCaller(step, subset, method, attempt);
  if (method === "spectral") return bySpectrum(step, smoothed, settings, attempt);
  if (smoothed.kind === "factor") return byKMeans(step, smoothed.factor, attempt);
  // k-means on a sparse matrix hardly moves from a poor start, so the spectral clusters provide one.
  const signed = smoothed.adjacency.values.some((value) => value < 0);
  const start = await bySpectrum(
    step,
    smoothed,
    signed ? { ...settings, cut: "association" } : settings,
    attempt,
  );
  return {
    ...start,
    ...(await kernelKMeans(smoothed.adjacency, start, step.objects.present, step.work.signal)),
  };
}

/** Labels the subset's members. `attempt.previous` has labels for all of the step's objects. */
export async function cluster(
  step: SimilarityStep<unknown>,
  subset: Subset,
  settings: Settings,
  { k, previous, fresh }: Attempt,
): Promise<Clustered> {
  const { members, similarity } = subset;
  const found = await byMethod(step, subset, settings, {
    k: Math.min(k, members.length),
    previous: previous && { ...previous, labels: members.map((object) => previous.labels[object]) },
    fresh,
  });
  return { ...found, ...(await uniteTwins(found, similarity.anchors, step.work.signal)) };
}

/** The silhouette is quadratic, so it is taken on this many objects. */
export const SILHOUETTE_SAMPLE = 2000;

/** A sample of the points whose dot products are the factor, and the object that each is. */
export async function samplePoints(
  { work, random }: SimilarityStep<unknown>,
  factor: Factor,
  size: number,
): Promise<{ sample: Rows; picks: Int32Array }> {
  const block = await pointsOf(work, factor);
  const all = await work.rowsOf(block);
  const picks = random.sample(all.rows, Math.min(all.rows, size));
  const sample = await work.load({
    data: await work.take(all, picks),
    rows: picks.length,
    columns: all.columns,
  });
  block.release();
  all.release();
  return { sample, picks };
}

export function requireCriterion({ kind }: Blendable, { criterion }: Settings): void {
  const [usual, input] =
    kind === "sparse" ? ["modularity", "graphs"] : ["silhouette", "dot products of points"];
  if (criterion && criterion !== usual)
    throw invalidOption("criterion", `"${usual}" for ${input}`, criterion);
}

/** A function that rates clusterings of the smoothed matrix; higher is better. */
export async function judge(
  step: SimilarityStep<unknown>,
  smoothed: Blendable,
): Promise<(labelling: Labelling) => Promise<number>> {
  const { work } = step;
  if (smoothed.kind === "sparse")
    return ({ labels, k }) => modularityOf(smoothed.adjacency, labels, k, { signal: work.signal });
  const { sample, picks } = await samplePoints(step, smoothed.factor, SILHOUETTE_SAMPLE);
  return async ({ labels }) => {
    const encoded = encodeLabels(picks.map((row) => labels[row]));
    return encoded.sizes.length < 2 ? -1 : meanSilhouette(work, sample, encoded);
  };
}
