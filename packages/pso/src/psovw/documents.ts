// Sparse rows. A weighted Euclidean distance collapses on them, so the swarm maximises the weighted
// extended Jaccard coefficient instead (Lu et al., 2011). Documents stay sparse throughout.
import type { Random } from "@shoal/data";
import { pace } from "@shoal/data/internal";
import { type Rows, type Table, type Workspace, scratch, sum, whole } from "@shoal/engine/internal";
import { bestOfRestarts, joinCentroids, meansOf } from "@shoal/kmeans/internal";
import { type Labelling, cutSimilarity, pointSimilarity } from "@shoal/spectral/internal";
import {
  type Assignment,
  type Layout,
  type Objective,
  type Subspaces,
  layoutOf,
} from "./objective.js";

/** Rows of unit length, so that their products fit an f32. */
export async function unitRows(work: Workspace, loaded: Rows): Promise<Rows> {
  const rows = await work.writable(loaded);
  await work.run("normalize", rows, 2 * rows.rowLength, { zeroRows: sum(1) });
  return rows;
}

function runAssignment(
  work: Workspace,
  rows: Rows,
  { particles, k, width }: Layout,
  packed: Table<Float32Array>,
  norms: Float64Array,
  labels: Table<Int32Array>,
  changes?: { earlier: Table<Int32Array>; moved: Table<Int32Array> },
) {
  const outputs = { scores: sum(particles), sizes: sum(width) };
  return work.run("assignDocuments", rows, rows.rowLength * width, {
    particles,
    k,
    width,
    packed: whole(packed),
    norms,
    labels,
    ...changes,
    ...outputs,
    scratch: scratch(8 * width),
  });
}

/** The fitness is the mean coefficient of a row and its cluster. */
export async function assignDocuments(
  work: Workspace,
  rows: Rows,
  { centroids, weights }: Subspaces,
  beta: number,
): Promise<Assignment> {
  const { columns } = rows;
  const layout = layoutOf(1, centroids.length / columns, columns);
  const values = new Float32Array(2 * columns * layout.width);
  const norms = new Float64Array(layout.width);
  for (let c = 0; c < layout.k; c++) {
    await pace(work.signal);
    for (let j = 0; j < columns; j++) {
      const [u, z] = [weights[c * columns + j] ** beta, centroids[c * columns + j]];
      // The layout of `packTerms`: four slots' u·z, then their u.
      const at = 2 * (j * layout.width + (c & ~3)) + (c & 3);
      [values[at], values[at + 4]] = [u * z, u];
      norms[c] += u * z * z;
    }
  }
  const [packed, table] = [
    await work.tableOf(values, 2 * layout.width),
    work.table(Int32Array, rows.rows),
  ];
  const { scores, sizes } = await runAssignment(work, rows, layout, packed, norms, table);
  packed.release();
  return { labels: table, sizes: sizes.subarray(0, layout.k), fitness: scores[0] / rows.rows };
}

/** Beyond this many documents the start is k-means, because the search for neighbours is quadratic. */
const MOST_FOR_SPECTRAL = 12_000;

/** Spectral clusters of the cosine neighbour graph. From random centroids the swarm ends far worse. */
async function seedLabels(
  work: Workspace,
  rows: Rows,
  k: number,
  random: Random,
): Promise<Labelling> {
  if (rows.rows > MOST_FOR_SPECTRAL) {
    const fit = await bestOfRestarts({ work, rows, scale: 1 }, random, {
      k,
      restarts: 3,
      maxIterations: 30,
      tolerance: 1e-3,
      init: "random",
    });
    return { labels: await work.read(fit.labels), k: fit.k };
  }
  const neighbours = Math.max(2, Math.min(30, Math.floor(rows.rows / k / 4)));
  const similarity = await pointSimilarity(work, rows, {
    affinity: "cosine",
    graph: "neighbours",
    neighbours,
  });
  const found = await cutSimilarity(work, similarity, "normalised", {
    k,
    random,
    tolerance: 0.02,
    maxIterations: 1000,
  });
  return {
    labels: similarity.anchors?.nodes?.map((node) => found.labels[node]) ?? found.labels,
    k: found.k,
  };
}

export async function documentObjective(
  work: Workspace,
  rows: Rows,
  { particles, k: wanted, beta }: { particles: number; k: number; beta: number },
  earlier: Subspaces | undefined,
  random: Random,
): Promise<Objective> {
  const { columns } = rows;
  const seed = earlier
    ? {
        labels: await work.read((await assignDocuments(work, rows, earlier, beta)).labels),
        k: wanted,
      }
    : await seedLabels(work, rows, wanted, random);
  const { k } = seed;
  const layout = layoutOf(particles, k, columns);
  const { width } = layout;
  const terms = await work.transposed(rows);
  const packed = work.table(Float32Array, columns, 2 * width);
  const labels = await work.tableOf(
    new Int32Array(rows.rows * particles).map((_, at) => seed.labels[Math.floor(at / particles)]),
    particles,
  );
  const totals = await work.tableOf(new Float32Array(columns * width), width);
  const changes = {
    earlier: await work.tableOf(new Int32Array(rows.rows * particles).fill(-1), particles),
    moved: await work.tableOf(new Int32Array(rows.rows).fill(1)),
  };
  let sizes: Float64Array = new Float64Array(width);
  for (const label of seed.labels) for (let p = 0; p < particles; p++) sizes[p * k + label]++;

  const base = earlier?.weights ?? new Float64Array(k * columns).fill(1);
  const starts: Float64Array[] = [];
  for (let p = 0; p < particles; p++) {
    await pace(work.signal);
    starts.push(base.map((weight) => weight * (1 + (p / particles) * (random.uniform() - 0.5))));
  }

  let noted = seed.labels;
  return {
    starts,
    layout,
    async evaluate(weights) {
      const shares = Float32Array.from(sizes, (size) => (size > 0 ? 1 / size : 0));
      const args = {
        particles,
        k,
        width,
        beta,
        labels: whole(labels),
        earlier: whole(changes.earlier),
        moved: whole(changes.moved),
        shares,
        weights,
        totals,
        packed,
        norms: sum(width),
      };
      const { norms } = await work.run(
        "packTerms",
        terms,
        terms.rowLength * particles + 4 * width,
        args,
      );
      const found = await runAssignment(work, rows, layout, packed, norms, labels, changes);
      sizes = found.sizes;
      return found.scores.map((score) => -score / rows.rows);
    },
    async remember(particle) {
      const all = await work.read(labels);
      noted = noted.map((_, row) => all[row * particles + particle]);
    },
    async rememberedCentroids() {
      const means = await meansOf({ work, rows, scale: 1 }, noted, k);
      const present = new Set(noted);
      return joinCentroids(
        Array.from(
          { length: k },
          (_, c) => (present.has(c) && means.shift()) || new Float64Array(columns),
        ),
      );
    },
  };
}
