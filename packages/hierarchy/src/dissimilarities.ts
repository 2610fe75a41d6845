// What the nearest-neighbour chain searches: centroids for Ward's linkage, and else a matrix of all pairs.
import { type PAIR_FORM, tiledAt } from "@shoal/core-wasm";
import { ShoalError } from "@shoal/data";
import { inSlices } from "@shoal/data/internal";
import { type Gathered, type Table, scratch, whole } from "@shoal/engine/internal";

/** The most distinct rows whose pairs fit in 2 GiB, which is half of an engine's memory. */
const MOST_PAIRED_ROWS = 23_170;

/** The most cells, 256 MiB, that sparse rows may fill as centroids. Searching more would take hours. */
const MOST_FILLED_CELLS = 2 ** 25;

/** How many numbers are asked of the engine at a time. */
const BATCH = 2 ** 16;

export function requireRoom(
  linkage: string,
  size: number,
  { sparse, columns }: Gathered["rows"],
): void {
  let message;
  if (linkage !== "ward" && size > MOST_PAIRED_ROWS) {
    message = `${linkage} linkage keeps the distance of every pair, and so takes at most ${MOST_PAIRED_ROWS} distinct rows (2 GiB), but there are ${size}. Use a sample, or the linkage "ward", "single" or "genie"`;
  } else if (linkage === "ward" && sparse && size * columns > MOST_FILLED_CELLS) {
    message = `ward linkage keeps dense centroids, and so takes sparse rows of at most ${MOST_FILLED_CELLS} cells, but there are ${size} × ${columns}. Use fewer columns, or another linkage`;
  }
  if (message) throw new ShoalError("LIMIT_EXCEEDED", message, { value: size });
}

/**
 * The members in tiles of 8. A column whose values are all within a factor of 2 is moved to the origin,
 * which is exact, so that centroids far from the origin keep their digits.
 */
export async function tilesOf(
  { work, rows }: Gathered,
  members: Int32Array,
): Promise<Table<Float64Array>> {
  const { columns } = rows;
  const size = members.length;
  const padded = 8 * Math.ceil(size / 8);
  // The engine refuses what it cannot hold, before the copy below is made.
  work.table(Float64Array, padded, columns).release();
  const tiles = new Float64Array(padded * columns);
  const [least, most] = [Infinity, -Infinity].map((x) => new Float64Array(columns).fill(x));
  const batch = Math.ceil(BATCH / columns);
  for (let first = 0; first < size; first += batch) {
    const values = await work.take(rows, members.subarray(first, first + batch));
    await inSlices(values.length / columns, 2 * columns, work.signal, (start, end) => {
      for (let i = start; i < end; i++) {
        for (let j = 0; j < columns; j++) {
          const value = (tiles[tiledAt(first + i, j, columns)] = values[i * columns + j]);
          if (value < least[j]) least[j] = value;
          if (value > most[j]) most[j] = value;
        }
      }
    });
  }
  const origin = least.map((low, j) => (most[j] <= 2 * low || low >= 2 * most[j] ? low : 0));
  await inSlices(size, columns, work.signal, (start, end) => {
    for (let i = start; i < end; i++) {
      for (let j = 0; j < columns; j++) tiles[tiledAt(i, j, columns)] -= origin[j];
    }
  });
  return work.tableOf(tiles, columns);
}

export async function pairsOf(
  gathered: Gathered,
  members: Int32Array,
  form: PAIR_FORM,
): Promise<Table<Float64Array>> {
  const { work, rows, values, indptr, indices } = gathered;
  const size = members.length;
  const distances = work.table(Float64Array, size, size >> 1);
  const shared = { size, columns: rows.columns, form, distances };
  const cost = distances.width * (rows.rowLength + 8);
  if (indptr && indices) {
    await work.run("sparsePairDistances", size, 4 * cost, {
      ...shared,
      indptr: whole(indptr),
      indices: whole(indices),
      values: whole(values),
      single: Number(values.type === Float32Array),
      members,
      scratch: scratch(8 * rows.columns),
    });
  } else {
    const tiles = await tilesOf(gathered, members);
    const args = { ...shared, tiles: whole(tiles), scratch: scratch(64) };
    await work.run("densePairDistances", size, cost, args);
    tiles.release();
  }
  return distances;
}
