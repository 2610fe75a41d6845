// Under cosine an all-zero row, a blank, has no direction. Blanks are left out of a search and listed afterwards.
import { sequence } from "@shoal/data/internal";
import type { Rows, Workspace } from "@shoal/engine/internal";
import type { Metric } from "@shoal/linalg";
import { squaredNorms } from "@shoal/linalg/internal";
import type { Lists } from "./lists.js";

/** As in scikit-learn, a blank is at 1 from every row. */
export const NO_DIRECTION = 1;

/** The rows to search among, and the blanks. */
export async function directed(
  work: Workspace,
  rows: Rows,
  metric: Metric,
): Promise<{ members: Int32Array; blanks: Int32Array }> {
  const all = sequence(rows.rows);
  if (metric !== "cosine") return { members: all, blanks: new Int32Array(0) };
  const norms = await squaredNorms(work, rows);
  return {
    members: all.filter((row) => norms[row] > 0),
    blanks: all.filter((row) => norms[row] === 0),
  };
}

/** How the entries that a search found become those that the caller gets. */
interface Reading {
  readonly rowOf: (index: number) => number;
  readonly distanceOf: (squaredChord: number) => number;
}

/** A function that fills list `to` of the `target` with the nearest of the blanks and of list `from` of those `found`. */
export function mergeBlanks(
  found: Lists & { readonly count: number },
  blanks: Int32Array,
  target: Lists,
  wanted: number,
  { rowOf, distanceOf }: Reading,
): (from: number, to: number) => void {
  return (from, to) => {
    for (let i = 0, taken = 0, place = to * wanted; i < wanted; i++, place++) {
      const at = from * found.count + taken;
      const distance = taken < found.count ? distanceOf(found.distances[at]) : Infinity;
      const takesBlank = i - taken < blanks.length && distance > NO_DIRECTION;
      target.indices[place] = takesBlank ? blanks[i - taken] : rowOf(found.indices[at]);
      target.distances[place] = takesBlank ? NO_DIRECTION : distance;
      if (!takesBlank) taken++;
    }
  };
}
