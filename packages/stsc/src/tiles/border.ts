// The border should be half the width of the widest cluster (Grillet, §3.2.3). The thesis leaves open
// how to know that beforehand: here a few tiles are clustered first, without borders.
import type { Box } from "./tree.js";
import { type View, reachesEdge } from "./views.js";

const PILOT_TILES = 8;

/** The pilots see only some of the clusters, so the widest of them gets a margin. */
const MARGIN = 1.25;

/** A border of this share of a tile's width, on all sides, makes four times the work in a plane. */
const MOST = 0.5;

/** Where clusters are wider than tiles, the border need only be wide enough to join their parts. */
const SEAM = 0.15;

export function pilotTiles(count: number): number[] {
  const pilots = Math.min(count, PILOT_TILES);
  return Array.from({ length: pilots }, (_, i) => Math.floor(((i + 0.5) * count) / pilots));
}

export function estimateBorder(
  columns: number,
  pilots: readonly (View & { tile: Box })[],
): number[] {
  const none = new Array<number>(columns).fill(0);
  const whole = pilots.flatMap((view) =>
    view.shapes.filter((shape) => !reachesEdge(shape, view.tile, none)),
  );
  return none.map((_, j) => {
    const widths = pilots
      .map(
        ({ shapes }) =>
          Math.max(...shapes.map(({ upper }) => upper[j])) -
          Math.min(...shapes.map(({ lower }) => lower[j])),
      )
      .sort((a, b) => a - b);
    const tileWidth = widths[widths.length >> 1] ?? 0;
    const reach = whole.reduce(
      (most, { lower, upper, centre }) =>
        Math.max(most, upper[j] - centre[j], centre[j] - lower[j]),
      0,
    );
    return reach > 0 ? Math.min(MARGIN * reach, MOST * tileWidth) : SEAM * tileWidth;
  });
}
