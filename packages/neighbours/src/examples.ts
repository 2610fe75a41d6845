// The clustered points that a result keeps, with their labels. They lie outside the engine, so the
// garbage collector frees them with the result.
import type { DensePoints, SparsePoints } from "@shoal/data";
import { concatenate, inSlices } from "@shoal/data/internal";
import {
  type Rows,
  type Table,
  type Workspace,
  largestMagnitude,
  perChunk,
  safeScale,
  sum,
} from "@shoal/engine/internal";

export interface Examples {
  readonly points: DensePoints | SparsePoints;
  readonly labels: Int32Array;
}

export type Labels = Int32Array | Table<Int32Array>;

type Floats = Float32ArrayConstructor | Float64ArrayConstructor;

/** Enough for 87,000 embeddings of 384 columns, and under a tenth of what a million of them take. */
const MOST_BYTES = 2 ** 27;

/** How many numbers are asked of the engine at a time. */
const BATCH = 2 ** 20;

/** The rows in each chunk of `listEntries`. */
const CHUNK_ROWS = 1024;

/** That `share` of each cluster's rows, evenly spaced and rounded up, so that every cluster has one. */
async function sampleOf(
  work: Workspace,
  size: number,
  labels: Labels,
  share: number,
): Promise<{ picks: Int32Array; labels: Int32Array }> {
  const seen: number[] = [];
  const [allPicks, allLabels]: Int32Array[][] = [[], []];
  for (let first = 0; first < size; first += BATCH) {
    const last = Math.min(size, first + BATCH);
    const batch = ArrayBuffer.isView(labels)
      ? labels.subarray(first, last)
      : await work.read(labels, first, last);
    const [picks, kept] = [new Int32Array(batch.length), new Int32Array(batch.length)];
    let count = 0;
    await inSlices(batch.length, 8, work.signal, (start, end) => {
      for (let i = start; i < end; i++) {
        const label = batch[i];
        while (seen.length <= label) seen.push(0);
        const rank = seen[label]++;
        if (Math.ceil((rank + 1) * share) === Math.ceil(rank * share)) continue;
        picks[count] = first + i;
        kept[count++] = label;
      }
    });
    allPicks.push(picks.slice(0, count));
    allLabels.push(kept.slice(0, count));
  }
  return { picks: concatenate(Int32Array, allPicks), labels: concatenate(Int32Array, allLabels) };
}

async function denseCopy(
  work: Workspace,
  rows: Rows,
  picks: Int32Array,
  type: Floats,
): Promise<DensePoints> {
  const { columns } = rows;
  const data = new type(picks.length * columns);
  const batch = Math.ceil(BATCH / columns);
  for (let first = 0; first < picks.length; first += batch)
    data.set(await work.take(rows, picks.subarray(first, first + batch)), first * columns);
  return { data, rows: picks.length, columns };
}

async function sparseCopy(
  work: Workspace,
  rows: Rows,
  picks: Int32Array,
  type: Floats,
  lengths: Int32Array,
): Promise<SparsePoints> {
  const chunkOf = (row: number): number => Math.floor(row / CHUNK_ROWS);
  const [isPicked, indptr] = [new Int32Array(rows.rows), new Int32Array(picks.length + 1)];
  const counts = new Float64Array(chunkOf(rows.rows - 1) + 1);
  await inSlices(picks.length, 8, work.signal, (start, end) => {
    for (let i = start; i < end; i++) {
      isPicked[picks[i]] = 1;
      indptr[i + 1] = indptr[i] + lengths[picks[i]];
      counts[chunkOf(picks[i])] += lengths[picks[i]];
    }
  });
  const room = 2 * Math.max(1, largestMagnitude(counts));
  const picked = await work.tableOf(isPicked);
  const { entries } = await work.run(
    "listEntries",
    rows,
    { cost: 2 * rows.rowLength, chunkRows: CHUNK_ROWS },
    { picked, entries: perChunk(room) },
  );
  picked.release();
  const [indices, values] = [new Int32Array(indptr[picks.length]), new type(indptr[picks.length])];
  let to = 0;
  await inSlices(counts.length, room, work.signal, (start, end) => {
    for (let chunk = start; chunk < end; chunk++) {
      for (let at = chunk * room, last = at + 2 * counts[chunk]; at < last; at += 2) {
        indices[to] = entries[at];
        values[to++] = entries[at + 1];
      }
    }
  });
  return { indptr, indices, values, columns: rows.columns };
}

/** The power of two by which `inSafeRange` has multiplied the rows in place since they were loaded. */
async function scaleSinceLoading(work: Workspace, rows: Rows): Promise<number> {
  if (safeScale(rows.magnitude) === 1) return 1;
  const { report } = await work.run("inspect", rows, rows.rowLength, { report: perChunk(3) });
  return largestMagnitude(report) / rows.magnitude;
}

/** A copy of the rows that a call has loaded, in their own form, or of a sample if they are too large. */
export async function examplesOf(
  work: Workspace,
  rows: Rows,
  allLabels: Labels,
  mostBytes = MOST_BYTES,
): Promise<Examples> {
  const lengths = rows.sparse ? work.table(Int32Array, rows.rows) : undefined;
  const { singles } = await work.run("describeStorage", rows, 1, { lengths, singles: sum(1) });
  const type = singles[0] > 0 ? Float32Array : Float64Array;
  const bytes = rows.rows * rows.rowLength * (type.BYTES_PER_ELEMENT + (rows.sparse ? 4 : 0));
  const share = Math.min(1, mostBytes / bytes);
  const { picks, labels } = await sampleOf(work, rows.rows, allLabels, share);
  const points = lengths
    ? await sparseCopy(work, rows, picks, type, await work.read(lengths))
    : await denseCopy(work, rows, picks, type);
  lengths?.release();

  const scale = await scaleSinceLoading(work, rows);
  const values = "data" in points ? points.data : points.values;
  if (scale !== 1)
    await inSlices(values.length, 2, work.signal, (start, end) => {
      for (let at = start; at < end; at++) values[at] /= scale;
    });
  return { points, labels };
}
