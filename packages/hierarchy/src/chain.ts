// Ward's, average and complete linkage by the nearest-neighbour chain, which takes under 3n searches.
import { CHAIN_LIST, LINKAGE, PAIR_FORM } from "@shoal/core-wasm";
import { inSlices, sequence } from "@shoal/data/internal";
import type { RunOptions } from "@shoal/engine";
import { type Rows, type Table, type Workspace, scratch, sum } from "@shoal/engine/internal";
import { type Metric, distanceOfChord } from "@shoal/linalg/internal";
import { type Edges, distinctRows, arranged, sortEdges } from "@shoal/neighbours/internal";
import { pairsOf, requireRoom, tilesOf } from "./dissimilarities.js";

export type ChainLinkage = "ward" | "average" | "complete";

interface ChainSettings extends Pick<RunOptions, "onProgress"> {
  readonly linkage: ChainLinkage;
  readonly metric: Metric;
}

/** The multiply-adds in one pass: a few milliseconds, as the calling thread may be the one to run it. */
export const PASS_COST = 8e6;

/** A read from the matrix often misses the cache, and then takes as long as this many multiply-adds. */
export const READ_COST = 48;

/** An average must be taken of the metric's own distances. A maximum is the same in any form. */
export function formOf({ linkage, metric }: ChainSettings): PAIR_FORM {
  if (linkage !== "average" || metric === "cosine") return PAIR_FORM.squared;
  return metric === "haversine" ? PAIR_FORM.halfAngle : PAIR_FORM.plain;
}

/** From a merger's cost in rows times `scale` to its height in the caller's units. */
export function heightOfCost(settings: ChainSettings, scale: number): (cost: number) => number {
  const { linkage, metric } = settings;
  const earthDiameter = distanceOfChord("haversine", 2) / (Math.PI / 2);
  if (linkage === "ward") {
    // As in SciPy, two single rows merge at their straight-line distance.
    const unit = metric === "haversine" ? earthDiameter / 2 : 1;
    return (cost) => (unit * Math.sqrt(2 * cost)) / scale;
  }
  const form = formOf(settings);
  if (form === PAIR_FORM.plain) return (cost) => cost / scale;
  if (form === PAIR_FORM.halfAngle) return (cost) => cost * earthDiameter;
  return (cost) => distanceOfChord(metric, Math.sqrt(cost) / scale);
}

/** The mergers among members of the given sizes, in the order in which the chain finds them. */
async function followChain(
  work: Workspace,
  values: Table<Float64Array>,
  sizes: Float64Array,
  { linkage, onProgress }: ChainSettings,
): Promise<Edges> {
  const size = sizes.length;
  const isWard = linkage === "ward";
  // The kernel writes to all rows of every table, so they are all as long, and form one chunk.
  const rows = values.rows;
  const chunkRows = 2 ** Math.max(4, 32 - Math.clz32(rows));
  const [weights, lists] = [new Float64Array(rows), new Int32Array(rows * CHAIN_LIST.count)];
  weights.set(sizes);
  for (const list of [CHAIN_LIST.clusters, CHAIN_LIST.slots])
    lists.set(sequence(size), list * size);
  const tables = {
    values,
    weights: await work.tableOf(weights),
    state: await work.tableOf(lists, CHAIN_LIST.count),
    costs: work.table(Float64Array, rows),
  };
  for (let [merged, length] = [0, 0]; merged < size - 1;) {
    const searchCost = (size - merged) * (isWard ? values.width + 2 : READ_COST);
    const searches = Math.min(3 * (size - merged), Math.ceil(PASS_COST / searchCost));
    const cost = (searches * searchCost) / rows;
    const { reached } = await work.run(
      "followChain",
      rows,
      { cost, chunkRows },
      {
        ...tables,
        linkage: LINKAGE[linkage],
        size,
        columns: values.width,
        merged,
        length,
        searches,
        reached: sum(2),
        scratch: scratch(64),
      },
    );
    if (reached[0] === merged && reached[1] === length) throw new Error("a distance is not finite");
    [merged, length] = reached;
    onProgress?.({ phase: "merging", completed: merged, total: size - 1 });
  }
  const state = await work.read(tables.state);
  const lengths = await work.read(tables.costs, 0, size - 1);
  for (const table of Object.values(tables)) table.release();
  const listOf = (list: number): Int32Array => state.subarray(list * size, (list + 1) * size - 1);
  return { sources: listOf(CHAIN_LIST.kept), targets: listOf(CHAIN_LIST.absorbed), lengths };
}

/** All mergers by rising cost, each as an edge between a row of either cluster. */
export async function chainMergers(
  work: Workspace,
  rows: Rows,
  settings: ChainSettings,
): Promise<Edges> {
  const { signal } = work;
  const { firsts, twins } = await distinctRows(work, rows);
  requireRoom(settings.linkage, firsts.length, rows);

  // Equal rows merge at no cost, and go on as one member with their number as its size.
  const count = rows.rows - 1;
  const [sources, targets] = [new Int32Array(count), new Int32Array(count)];
  const lengths = new Float64Array(count);
  const places = new Int32Array(rows.rows);
  const sizes = new Float64Array(firsts.length);
  let [members, copies] = [0, 0];
  await inSlices(rows.rows, 8, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      if (twins[row] === row) places[row] = members++;
      else [sources[copies], targets[copies++]] = [twins[row], row];
      sizes[places[twins[row]]]++;
    }
  });
  if (members === 1) return { sources, targets, lengths };

  const gathered = await work.gather(rows);
  const values = await (settings.linkage === "ward"
    ? tilesOf(gathered, firsts)
    : pairsOf(gathered, firsts, formOf(settings)));
  const found = await followChain(gathered.work, values, sizes, settings);
  // Rounding must not put a merger below one of its parts.
  const floors = new Float64Array(members);
  await inSlices(members - 1, 8, signal, (start, end) => {
    for (let i = start; i < end; i++) {
      const [kept, absorbed] = [found.sources[i], found.targets[i]];
      sources[copies + i] = firsts[kept];
      targets[copies + i] = firsts[absorbed];
      floors[kept] = Math.max(found.lengths[i], floors[kept], floors[absorbed]);
      lengths[copies + i] = floors[kept];
    }
  });
  // With positions for ends, the sort keeps equal costs in their order.
  const positions = sequence(count);
  const sorted = await sortEdges(
    { sources: positions, targets: positions, lengths },
    count,
    signal,
  );
  return arranged({ sources, targets, lengths }, sorted.sources, signal);
}
