import { SILHOUETTE, packCentroids, referenceBatch, tileScratchBytes } from "@shoal/core-wasm";
import { type Points, Random } from "@shoal/data";
import {
  checkOptions,
  integer,
  invalidInput,
  isList,
  optional,
  orderByCode,
  sequence,
  show,
} from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import {
  type Rows,
  type Workspace,
  inSafeRange,
  runSchema,
  scratch,
  seedOf,
  sum,
  withWorkspace,
} from "@shoal/engine/internal";
import { type Encoded, type Labels, clustersAmong, encodeLabels } from "./contingency.js";
import { NOISE } from "./noise.js";

export interface SilhouetteOptions extends RunOptions {
  /** Score a random sample of this many points, among themselves. The full cost is quadratic. */
  readonly sample?: number;
}

const schema = { sample: optional(integer(2)), ...runSchema };

/** The mean silhouette of resident rows. They meet each other a batch at a time, in linear memory. */
export async function meanSilhouette(
  work: Workspace,
  rows: Rows,
  encoded: Encoded,
  onProgress?: RunOptions["onProgress"],
): Promise<number> {
  const order = orderByCode(encoded);
  const sorted = order.map((row) => encoded.codes[row]);
  const closes = sorted.map((code, i) => (code === sorted[i + 1] ? 0 : encoded.sizes[code]));
  const labels = await work.tableOf(encoded.codes);
  const state = work.table(Float64Array, rows.rows, SILHOUETTE.width);
  const batch = referenceBatch(rows.columns);
  for (let start = 0; start < rows.rows; start += batch) {
    const end = Math.min(rows.rows, start + batch);
    const k = end - start;
    await work.run("silhouetteBatch", rows, k * (rows.rowLength + 4), {
      references: packCentroids(await work.take(rows, order.subarray(start, end)), rows),
      k,
      referenceLabels: sorted.subarray(start, end),
      closes: closes.subarray(start, end),
      isFirst: Number(start === 0),
      labels,
      state,
      scratch: scratch(tileScratchBytes(k, rows)),
    });
    onProgress?.({ phase: "comparing", completed: end, total: rows.rows });
  }
  const { total } = await work.run("silhouetteSum", rows.rows, 4, { state, total: sum(1) });
  labels.release();
  state.release();
  return total[0] / rows.rows;
}

/**
 * The mean of (b − a) / max(a, b), where a is a point's mean Euclidean distance to the rest of its
 * cluster and b that to the nearest other cluster. A point alone in its cluster scores 0. Noise is left out.
 */
export async function silhouette(
  points: Points,
  labels: Labels,
  options?: SilhouetteOptions,
): Promise<number> {
  const settings = checkOptions(schema, options);
  if (!isList(labels)) throw invalidInput(`labels must be an array, got ${show(labels)}`, labels);
  return withWorkspace(settings, points, async (work) => {
    let rows = await work.load(points);
    if (labels.length !== rows.rows) {
      throw invalidInput(`there are ${labels.length} labels for ${rows.rows} rows`, labels.length);
    }
    const all = encodeLabels(labels);
    const { places } = clustersAmong(all);
    const members = sequence(rows.rows).filter((row) => places[all.codes[row]] !== NOISE);
    const { sample = Infinity } = settings;
    const picks =
      sample < members.length
        ? new Random(seedOf(settings)).sample(members.length, sample).map((i) => members[i])
        : members;
    const encoded = encodeLabels(picks.map((row) => all.codes[row]));
    const k = encoded.sizes.length;
    if (k < 2) throw invalidInput(`the silhouette needs at least 2 clusters, got ${k}`, k);
    if (picks.length < rows.rows) {
      const data = await work.take(rows, picks);
      rows = await work.load({ data, rows: picks.length, columns: rows.columns });
    }
    return meanSilhouette(work, (await inSafeRange(work, rows)).rows, encoded, settings.onProgress);
  });
}
