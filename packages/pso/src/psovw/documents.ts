// Sparse rows. A weighted Euclidean distance collapses on them, so the swarm maximises the weighted
// extended Jaccard coefficient instead (Lu et al., 2011). Documents stay sparse throughout.
import { PACKED_WEIGHT, TILE_TERMS, packedSlot, packedTerm } from "@shoal/core-wasm";
import type { Random } from "@shoal/data";
import { type Labelling, pace, scramble } from "@shoal/data/internal";
import { type Rows, type Table, type Workspace, scratch, sum, whole } from "@shoal/engine/internal";
import { centroidAt, joinCentroids, meansOf } from "@shoal/kmeans/internal";
import type { SearchReport } from "@shoal/neighbours";
import { cutSimilarity, pointSimilarity, searchOf } from "@shoal/spectral/internal";
import {
  type Assignment,
  type Layout,
  type Objective,
  type ObjectiveSettings,
  type Subspaces,
  layoutOf,
} from "./objective.js";

/** How many of its values a chunk takes through the packed table at a time. */
const LISTED_VALUES = 2 ** 18;

/** Each chunk reads the packed table anew, so chunks are as large as their sums allow. */
function chunkRowsOf({ rows }: Rows, width: number): number {
  return 2 ** Math.max(4, Math.min(10, Math.floor(Math.log2(Math.min(rows / 2, 2 ** 17 / width)))));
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
  const chunkRows = chunkRowsOf(rows, width);
  const capacity = Math.max(rows.columns, LISTED_VALUES);
  const outputs = { scores: sum(particles), sizes: sum(width) };
  return work.run(
    "assignDocuments",
    rows,
    { cost: rows.rowLength * width, chunkRows },
    {
      particles,
      k,
      width,
      packed: whole(packed),
      norms: Float32Array.from(norms),
      labels,
      ...changes,
      ...outputs,
      scratch: scratch(4 * width * chunkRows),
      capacity,
      entries: scratch(8 * capacity),
    },
  );
}

/** Does for one slot what `packTerms` does for all, and gives its Σuz². */
function packSlot(
  packed: Float32Array,
  slot: number,
  width: number,
  weights: Float64Array,
  centroid: Float64Array,
  beta: number,
): number {
  const offset = packedSlot(slot);
  let norm = 0;
  for (let term = 0; term < weights.length; term++) {
    let u = weights[term];
    for (let power = 1; power < beta; power++) u *= weights[term];
    const at = packedTerm(term, width) + offset;
    packed[at] = u * centroid[term];
    packed[at + PACKED_WEIGHT] = u;
    norm += u * centroid[term] * centroid[term];
  }
  return norm;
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
  const values = new Float32Array(2 * TILE_TERMS * Math.ceil(columns / TILE_TERMS) * layout.width);
  const norms = new Float64Array(layout.width);
  for (let c = 0; c < layout.k; c++) {
    await pace(work.signal);
    const [own, centroid] = [weights, centroids].map((all) => centroidAt(all, c, columns));
    norms[c] = packSlot(values, c, layout.width, own, centroid, beta);
  }
  const [packed, table] = [
    await work.tableOf(values, 2 * layout.width),
    work.table(Int32Array, rows.rows),
  ];
  const { scores, sizes } = await runAssignment(work, rows, layout, packed, norms, table);
  packed.release();
  return { labels: table, sizes: sizes.subarray(0, layout.k), fitness: scores[0] / rows.rows };
}

/** Spectral clusters of the cosine neighbour graph. From random centroids the swarm ends far worse. */
async function seedLabels(
  work: Workspace,
  rows: Rows,
  { k, search }: ObjectiveSettings,
  random: Random,
): Promise<Labelling & SearchReport> {
  const neighbours = Math.max(2, Math.min(30, Math.floor(rows.rows / k / 4)));
  const similarity = await pointSimilarity(work, rows, {
    affinity: "cosine",
    graph: "neighbours",
    neighbours,
    search,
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
    ...searchOf(similarity),
  };
}

/**
 * Reassigning documents does not always raise the coefficient. The score of a poor start can stand above
 * those of the better clusters that follow, and would then stay every particle's best.
 */
const SETTLING_ROUNDS = 15;

export async function documentObjective(
  work: Workspace,
  rows: Rows,
  settings: ObjectiveSettings,
  earlier: Subspaces | undefined,
  random: Random,
): Promise<Objective> {
  const { columns } = rows;
  const { particles, k: wanted, beta } = settings;
  const seed: Labelling & SearchReport = earlier
    ? {
        labels: await work.read((await assignDocuments(work, rows, earlier, beta)).labels),
        k: wanted,
      }
    : await seedLabels(work, rows, settings, random);
  const { k } = seed;
  const layout = layoutOf(particles, k, columns);
  const { width } = layout;
  const terms = await work.transposed(rows);
  const packed = work.tiledTable(Float32Array, columns, 2 * width, TILE_TERMS);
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
  const key = random.below(2 ** 30);

  let noted = seed.labels;
  return {
    start(particle, weights) {
      const [spread, own] = [particle / particles / 2 ** 32, scramble(key + particle)];
      for (let at = 0; at < base.length; at++)
        weights[at] = base[at] * (1 + spread * scramble(own ^ at));
    },
    layout,
    search: seed.search,
    warmUp: earlier ? 0 : SETTLING_ROUNDS,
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
        scratch: scratch(4 * width),
      };
      const { norms } = await work.run(
        "packTerms",
        terms,
        { cost: terms.rowLength * particles + 4 * width, chunkRows: 2 * TILE_TERMS },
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
