// Range searches in few columns, on a k-d tree.
import { LEAF_POINTS, LEAF_SCRATCH_BYTES, leafCount } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { type Table, scratch, sum, whole } from "@shoal/engine/internal";
import { treeOf } from "@shoal/neighbours/internal";
import { coresInTree } from "../core-distances.js";
import { NOISE, type Space } from "../space.js";
import type { RangeIndex } from "./range-index.js";

/** The multiply-adds of one pass of linking, which take some milliseconds. */
const LINKING_COST = 2 ** 23;

export async function narrowIndex(space: Space): Promise<RangeIndex> {
  const { work, rows, members } = space;
  const { columns } = rows;
  const { nodes, order } = await treeOf(work, rows, members);
  const [size, leaves] = [order.length, leafCount(order.length)];
  const shared = { nodes: whole(nodes), scratch: scratch(LEAF_SCRATCH_BYTES) };
  /** What a leaf's search may cost, if each of its points finds this many. */
  const costOf = (found: number): number =>
    LEAF_POINTS * columns * Math.min(size, 16 * (4 + Math.sqrt(found)) * 2 ** (columns / 2));

  const byRow = async (values: Int32Array, rest: number): Promise<Int32Array> => {
    const result = new Int32Array(rows.rows).fill(rest);
    await inSlices(size, 4, work.signal, (start, end) => {
      for (let at = start; at < end; at++) result[order[at]] = values[at];
    });
    return result;
  };
  const taken = async (table: Table<Int32Array>): Promise<Int32Array> => {
    const values = await work.read(table);
    table.release();
    return values;
  };

  return {
    sampleCores: (minPoints, enough) =>
      coresInTree(
        space,
        { nodes, size },
        { minPoints, stride: Math.max(1, Math.floor(size / enough)) },
      ),

    async count(reach, given) {
      const [cap, counts] = [Math.min(given, size), work.table(Int32Array, leaves, LEAF_POINTS)];
      await work.run("countWithin", leaves, costOf(cap), { ...shared, reach, cap, counts });
      return byRow(await taken(counts), 0);
    },

    async link(reach, isCore) {
      const alone = new Int32Array(size);
      await inSlices(size, 4, work.signal, (start, end) => {
        for (let at = start; at < end; at++) alone[at] = isCore[order[at]] ? at : NOISE;
      });
      const parents = await work.tableOf(alone, size);
      const nodeSets = work.table(Int32Array, 1, 2 * leaves);
      const tests = Math.ceil(LINKING_COST / (LEAF_POINTS * (columns + 8)));
      const cost = Math.min(LINKING_COST, leaves * costOf(1));
      for (let first = 0; first < leaves;) {
        const pass = { ...shared, reach, first, tests, parents, nodeSets, next: sum(1) };
        [first] = (await work.run("linkCores", 1, cost, pass)).next;
      }
      nodeSets.release();
      const roots = await taken(parents);
      await inSlices(size, 2, work.signal, (start, end) => {
        for (let at = start; at < end; at++) if (roots[at] >= 0) roots[at] = roots[roots[at]];
      });
      return byRow(roots, NOISE);
    },

    async spread(reach, given) {
      const ordered = new Int32Array(size);
      await inSlices(size, 4, work.signal, (start, end) => {
        for (let at = start; at < end; at++) ordered[at] = given[order[at]];
      });
      const cores = await work.tableOf(ordered);
      const labels = work.table(Int32Array, leaves, LEAF_POINTS);
      await work.run("labelBorders", leaves, costOf(1), {
        ...shared,
        reach,
        coreLabels: whole(cores),
        labels,
      });
      cores.release();
      return byRow(await taken(labels), NOISE);
    },
  };
}
