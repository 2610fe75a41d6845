// A point's core distance is the least radius that holds `minPoints` points, counting itself.
import { coreScratchBytes } from "@shoal/core-wasm";
import { inSlices } from "@shoal/data/internal";
import { type Table, scratch, whole } from "@shoal/engine/internal";
import type { Neighbourhood } from "@shoal/neighbours/internal";
import type { Space } from "./space.js";

/** For the first of each set of equal rows, their number. */
export async function copiesOf(twins: Int32Array, signal?: AbortSignal): Promise<Int32Array> {
  const copies = new Int32Array(twins.length);
  await inSlices(twins.length, 2, signal, (start, end) => {
    for (let row = start; row < end; row++) if (twins[row] >= 0) copies[twins[row]]++;
  });
  return copies;
}

/** Gives each repeated row the value of the first that equals it. */
export async function shareWithTwins<Values extends Int32Array | Float64Array>(
  values: Values,
  twins: Int32Array,
  signal?: AbortSignal,
): Promise<Values> {
  await inSlices(twins.length, 2, signal, (start, end) => {
    for (let row = start; row < end; row++) if (twins[row] >= 0) values[row] = values[twins[row]];
  });
  return values;
}

/** Squared, for every `stride`th position of a k-d tree. `weights` go by position. There must be `minPoints` members. */
export async function coresInTree(
  { work, rows: { columns } }: Space,
  { nodes, size }: { nodes: Table<Float64Array>; size: number },
  { minPoints, stride, weights }: { minPoints: number; stride: number; weights?: Int32Array },
): Promise<Float64Array> {
  const table = work.table(Float64Array, Math.ceil(size / stride));
  const cost = Math.min(size, 16 * minPoints * 2 ** (columns / 2)) * columns + 16 * minPoints;
  await work.run("coreDistances", table.rows, cost, {
    nodes: whole(nodes),
    weights,
    minPoints,
    stride,
    cores: table,
    scratch: scratch(coreScratchBytes(minPoints)),
  });
  const cores = await work.read(table);
  table.release();
  return cores;
}

/** Squared, by row. There must be `minPoints` members, and without a tree the lists must reach them. */
export async function coresIn(
  space: Space,
  { twins, neighbours, tree }: Neighbourhood,
  minPoints: number,
): Promise<Float64Array> {
  const { signal } = space.work;
  const { order, count, indices, distances } = neighbours;
  const copies = await copiesOf(twins, signal);
  const weights = new Int32Array(order.length);
  await inSlices(order.length, 4, signal, (start, end) => {
    for (let node = start; node < end; node++) weights[node] = copies[order[node]];
  });
  const cores = new Float64Array(twins.length);
  if (tree && count < Math.min(minPoints, order.length) - 1) {
    const found = await coresInTree(
      space,
      { nodes: tree, size: order.length },
      { minPoints, stride: 1, weights },
    );
    await inSlices(order.length, 4, signal, (start, end) => {
      for (let node = start; node < end; node++) cores[order[node]] = found[node];
    });
    return shareWithTwins(cores, twins, signal);
  }
  await inSlices(order.length, 4 + 2 * count, signal, (start, end) => {
    for (let node = start; node < end; node++) {
      let at = node * count;
      for (let held = weights[node]; held < minPoints; at++) held += weights[indices[at]];
      if (at > node * count) cores[order[node]] = distances[at - 1];
    }
  });
  return shareWithTwins(cores, twins, signal);
}
