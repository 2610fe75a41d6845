// Greedy k-means++ (Arthur and Vassilvitskii, 2007): draw a few candidates in proportion to their
// potential, weight × squared distance to the nearest seed, and keep the one that lowers it most.
import { candidateScratchBytes, packCentroids, tileScratchBytes } from "@shoal/core-wasm";
import type { Random } from "@shoal/data";
import { type Table, perChunk, scratch, sum } from "@shoal/engine/internal";
import { total } from "@shoal/linalg/internal";
import { centroidAt, packInSlices } from "./centroids.js";
import type { Space } from "./space.js";

/** Narrower rows are measured in float64 as quickly as they are screened. */
const SCREENED_COLUMNS = 16;

/** The potential of each chunk. */
interface Potential {
  readonly total: Float64Array;
  readonly chunkRows: number;
}

/** The index at which the running sum passes `target`, and what is left of it there. */
function locate(shares: ArrayLike<number>, target: number): { index: number; rest: number } {
  let index = 0;
  for (let i = 0; i < shares.length; i++) {
    if (shares[i] === 0) continue;
    index = i;
    if (target < shares[i]) break;
    target -= shares[i];
  }
  return { index, rest: target };
}

/** Draws a chunk and then a row in it, so that only that chunk's potentials are fetched. */
async function drawRow(
  { work, rows }: Space,
  potentials: Table<Float64Array>,
  { total: chunks, chunkRows }: Potential,
  random: Random,
): Promise<number> {
  const { index, rest } = locate(chunks, random.uniform() * total(chunks));
  const start = index * chunkRows;
  const shares = await work.read(potentials, start, Math.min(rows.rows, start + chunkRows));
  return start + locate(shares, rest).index;
}

/**
 * Chooses up to `count` rows as centroids to go with the `existing` ones. It stops early once every
 * row that has weight lies on a centroid. `nearest` saves a search, if the rows are labelled already
 * by centroids among which the existing ones are all that have rows with weight.
 */
export async function chooseSeeds(
  space: Space,
  existing: Float64Array,
  count: number,
  random: Random,
  onSeed?: (chosen: number) => void,
  nearest?: { labels: Table<Int32Array>; centroids: Float64Array },
): Promise<Float64Array[]> {
  const { work, rows, weights, owners, owner } = space;
  const known = existing.length / rows.columns;
  const trials = Math.min(8, 2 + Math.floor(Math.log(known + count)));
  const potentials = work.table(Float64Array, rows.rows);
  const marks = work.table(Uint8Array, rows.rows);
  const spherical = Number(space.spherical ?? false);
  const shared = { weights, potentials, scratch: scratch(tileScratchBytes(known + trials, rows)) };
  const start = async (seeds: Float64Array): Promise<Potential> => {
    const k = seeds.length / rows.columns;
    return work.run("startPotentials", rows, k * rows.rowLength, {
      ...shared,
      owners,
      owner,
      spherical,
      k,
      seeds: await packInSlices(space, seeds),
      total: perChunk(1),
    });
  };

  const grid = rows.columns >= SCREENED_COLUMNS ? space.grid : undefined;
  const attempt = (candidates: Float64Array): Promise<{ remaining: Float64Array }> => {
    const cost = trials * rows.rowLength;
    const args = { ...shared, marks, k: trials, remaining: sum(trials) };
    if (!grid)
      return work.run("tryCandidates", rows, cost, {
        ...args,
        candidates: packCentroids(candidates, rows),
      });
    const room = scratch(candidateScratchBytes(rows.columns));
    return work.run("tryScreened", rows, cost / 4, { ...args, ...grid, candidates, scratch: room });
  };

  const seeds: Float64Array[] = [];
  let potential: Potential =
    nearest && !rows.sparse && !owners
      ? await work.run("labelledPotentials", rows, rows.rowLength, {
          seeds: nearest.centroids,
          labels: nearest.labels,
          weights,
          spherical,
          potentials,
          total: perChunk(1),
        })
      : await start(existing);
  while (seeds.length < count && total(potential.total) > 0) {
    const isFirst = known + seeds.length === 0;
    const picks: number[] = [];
    while (picks.length < (isFirst ? 1 : trials)) {
      picks.push(await drawRow(space, potentials, potential, random));
    }
    const candidates = await work.take(rows, picks);
    if (isFirst) {
      seeds.push(candidates);
      potential = await start(candidates);
    } else {
      const { remaining } = await attempt(candidates);
      const chosen = remaining.indexOf(Math.min(...remaining));
      const seed = centroidAt(candidates, chosen, rows.columns);
      seeds.push(seed);
      potential = await work.run("acceptCandidate", rows, rows.rowLength, {
        ...shared,
        marks,
        chosen,
        spherical,
        seed: packCentroids(seed, rows),
        total: perChunk(1),
      });
    }
    onSeed?.(seeds.length);
  }
  potentials.release();
  marks.release();
  return seeds;
}
