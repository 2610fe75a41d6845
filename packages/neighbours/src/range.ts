// All pairs within a radius, in time and memory that follow their number. Only the points whose lists
// are full of such neighbours search again, among each other, with longer lists.
import { inSlices } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import { MAX_LINKS, type Neighbours, requireRoom } from "./lists.js";
import { findNeighbours } from "./search.js";

/** Earlier rounds then cost a third of the last, whose lists are at most four times too long. */
const GROWTH = 4;

/** Visits once each pair of the rows of `nearest` that lie within `radius`, with their squared distance. */
export async function forPairsWithin(
  work: Workspace,
  rows: Rows,
  nearest: Neighbours,
  radius: number,
  visit: (a: number, b: number, distance: number) => void,
): Promise<void> {
  const reach = radius ** 2;
  for (let found = nearest; ;) {
    const { order, count, indices, distances } = found;
    const isCrowded = (node: number): boolean =>
      count < order.length - 1 && distances[(node + 1) * count - 1] <= reach;
    await inSlices(order.length, 16 * (count + 1), work.signal, (start, end) => {
      for (let node = start; node < end; node++) {
        if (isCrowded(node)) continue;
        for (let at = node * count; at < (node + 1) * count && distances[at] <= reach; at++) {
          const other = indices[at];
          if (node < other || isCrowded(other)) visit(order[node], order[other], distances[at]);
        }
      }
    });
    const crowded = order.filter((_, node) => isCrowded(node)).sort();
    if (crowded.length < 2) return;
    requireRoom(crowded.length, Math.min(count + 1, crowded.length - 1));
    found = await findNeighbours(
      work,
      rows,
      crowded,
      Math.min(GROWTH * count, Math.floor(MAX_LINKS / crowded.length)),
      { search: "exact" },
    );
  }
}
