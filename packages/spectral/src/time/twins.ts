// Rows that are equal at this step share a label, although their histories may differ.
import { type Labelling, compact, inSlices } from "@shoal/data/internal";
import type { Workspace } from "@shoal/engine/internal";
import type { Block } from "@shoal/linalg/internal";
import type { DistinctRows } from "@shoal/neighbours/internal";

function hasCopies(distinct: DistinctRows | undefined): distinct is DistinctRows {
  return distinct !== undefined && distinct.firsts.length < distinct.twins.length;
}

/**
 * A new block in which equal rows have the mean of their coordinates, or nothing if all rows differ.
 * k-means on it is k-means under the constraint that they stay together.
 */
export async function averageTwins(
  work: Workspace,
  block: Block,
  distinct: DistinctRows | undefined,
): Promise<Block | undefined> {
  if (!hasCopies(distinct)) return undefined;
  const { twins } = distinct;
  const { width } = block;
  const values = await work.read(block);
  const counts = new Int32Array(twins.length).fill(1);
  await inSlices(twins.length, 2 * width, work.signal, (start, end) => {
    for (let row = start; row < end; row++) {
      if (twins[row] === row) continue;
      const [first, count] = [twins[row] * width, ++counts[twins[row]]];
      for (let j = 0; j < width; j++)
        values[first + j] += (values[row * width + j] - values[first + j]) / count;
    }
  });
  await inSlices(twins.length, width, work.signal, (start, end) => {
    for (let row = start; row < end; row++)
      values.copyWithin(row * width, twins[row] * width, (twins[row] + 1) * width);
  });
  return work.tableOf(values, width);
}

/** Gives equal rows the label that more than half of them have, or else one of their labels. */
export async function uniteTwins(
  labelling: Labelling,
  distinct: DistinctRows | undefined,
  signal: AbortSignal | undefined,
): Promise<Labelling> {
  if (!hasCopies(distinct)) return labelling;
  const { twins } = distinct;
  // Boyer and Moore's majority vote, for each set of equal rows.
  const [leaders, leads] = [new Int32Array(twins.length), new Int32Array(twins.length)];
  await inSlices(twins.length, 4, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const [first, label] = [twins[row], labelling.labels[row]];
      if (leads[first] === 0) leaders[first] = label;
      leads[first] += leaders[first] === label ? 1 : -1;
    }
  });
  const labels = labelling.labels.slice();
  labels.set(twins.map((first) => leaders[first]));
  return compact(labels, labelling.k);
}
