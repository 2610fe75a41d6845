// Range searches among wide or sparse rows. Exact lists of nearest neighbours answer for every row whose
// list reaches past the radius, or is long enough. The other rows are compared with all.
import { packCentroids, referenceBatch, tileScratchBytes } from "@shoal/core-wasm";
import { Random } from "@shoal/data";
import { inSlices, sequence } from "@shoal/data/internal";
import { scratch } from "@shoal/engine/internal";
import {
  componentsWithin,
  distinctMembers,
  neighbourhoodOf,
  requireRoom,
  spanningNeighbours,
} from "@shoal/neighbours/internal";
import { copiesOf, coresIn, shareWithTwins } from "../core-distances.js";
import { NOISE, type Space } from "../space.js";
import type { RangeIndex } from "./range-index.js";

/** Lists of this length take 3 KiB a row, about as much as an embedding does. */
const LONGEST_LIST = 256;

/** The results, in which each `wanted` row has the sum or the least of the values of the references within reach. */
async function scanned(
  { work, rows }: Space,
  references: Int32Array,
  values: Int32Array,
  { reach, least }: { reach: number; least: boolean },
  wanted: Int32Array,
  results: Int32Array,
): Promise<Int32Array> {
  if (!wanted.includes(1)) return results;
  const tables = { wanted: await work.tableOf(wanted), results: await work.tableOf(results) };
  const batch = referenceBatch(rows.columns);
  for (let first = 0; first < references.length; first += batch) {
    const picks = references.subarray(first, first + batch);
    await work.run("scanWithin", rows, picks.length * (rows.rowLength + 2), {
      references: packCentroids(await work.take(rows, picks), rows),
      k: picks.length,
      values: picks.map((row) => values[row]),
      reach,
      least: Number(least),
      ...tables,
      scratch: scratch(tileScratchBytes(picks.length, rows)),
    });
  }
  await work.readInto(tables.results, results);
  tables.wanted.release();
  tables.results.release();
  return results;
}

/** `usualCap` is the count that most questions will stop at. */
export async function wideIndex(space: Space, usualCap: number): Promise<RangeIndex> {
  const { work, rows, members } = space;
  const { signal } = work;
  const distinct = await distinctMembers(work, rows, members);
  const { twins, firsts } = distinct;
  const copies = await copiesOf(twins, signal);
  const listed = Math.max(spanningNeighbours(rows), Math.min(LONGEST_LIST, usualCap - 1));
  const near = await neighbourhoodOf(work, rows, distinct, listed, { search: "exact" });
  const { order, count, indices, distances } = near.neighbours;
  const mayHaveMore = (node: number, reach: number): boolean =>
    count < order.length - 1 && distances[(node + 1) * count - 1] <= reach;

  return {
    async sampleCores(minPoints, enough) {
      const wanted = Math.min(minPoints, order.length) - 1;
      if (wanted > count) requireRoom(order.length, wanted);
      const lists =
        wanted > count
          ? await neighbourhoodOf(work, rows, distinct, wanted, { search: "exact" })
          : near;
      const cores = await coresIn(space, lists, minPoints);
      const size = members.length;
      const picks = size > enough ? new Random(0).sample(size, enough) : sequence(size);
      return Float64Array.from(picks, (pick) => cores[members[pick]]);
    },

    async count(reach, cap) {
      const [counts, wanted] = [new Int32Array(rows.rows), new Int32Array(rows.rows)];
      await inSlices(order.length, 4 + 4 * count, signal, (start, end) => {
        for (let node = start; node < end; node++) {
          let held = copies[order[node]];
          for (let at = node * count; at < (node + 1) * count && distances[at] <= reach; at++)
            held += copies[order[indices[at]]];
          if (held < cap && mayHaveMore(node, reach)) wanted[order[node]] = 1;
          else counts[order[node]] = held;
        }
      });
      await scanned(space, firsts, copies, { reach, least: false }, wanted, counts);
      return shareWithTwins(
        counts.map((held) => Math.min(held, cap)),
        twins,
        signal,
      );
    },

    async link(reach, isCore) {
      const components = await componentsWithin(work, rows, near, isCore, reach);
      const sets = new Int32Array(rows.rows).fill(NOISE);
      await inSlices(order.length, 4, signal, (start, end) => {
        for (let node = start; node < end; node++)
          if (isCore[order[node]]) sets[order[node]] = components[node];
      });
      return shareWithTwins(sets, twins, signal);
    },

    async spread(reach, coreLabels) {
      const [labels, wanted] = [coreLabels.slice(), new Int32Array(rows.rows)];
      await inSlices(order.length, 4 + 4 * count, signal, (start, end) => {
        for (let node = start; node < end; node++) {
          const row = order[node];
          if (coreLabels[row] !== NOISE) continue;
          if (mayHaveMore(node, reach)) wanted[row] = 1;
          for (let at = node * count; at < (node + 1) * count && distances[at] <= reach; at++) {
            const label = coreLabels[order[indices[at]]];
            if (label !== NOISE && (labels[row] === NOISE || label < labels[row]))
              labels[row] = label;
          }
        }
      });
      const cores = firsts.filter((row) => coreLabels[row] !== NOISE);
      await scanned(space, cores, coreLabels, { reach, least: true }, wanted, labels);
      return shareWithTwins(labels, twins, signal);
    },
  };
}
