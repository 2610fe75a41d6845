// Series of snapshots in which objects enter, leave and return.
import type { EdgeList, PointSnapshot } from "@shoal/data";
import { asRows } from "@shoal/generators";
import { threeGroups } from "./graphs.js";
import { threeClusters } from "./points.js";

const isPresent = (object: number, step: number): boolean => (object + 2 * step) % 7 !== 0;

/** Object i is in cluster i mod 3. */
export function pointsAt(step: number): PointSnapshot & { ids: number[] } {
  const rows = asRows(threeClusters(36, step, 12 + step).points);
  const ids = [...rows.keys()].filter((object) => isPresent(object, step));
  return { points: ids.map((object) => rows[object].slice(0, 3)), ids };
}

export function graphAt(step: number): EdgeList {
  return {
    edges: threeGroups(36, step).edges.filter(
      ([a, b]) => isPresent(Number(a), step) && isPresent(Number(b), step),
    ),
  };
}
