// Seeded inputs, and the options that scikit-learn's recorded results were made with.
import { Random, asRows, blobs, moons, uniform } from "@shoal/generators";

const mixed = (columns, seed) => [
  ...asRows(
    blobs({
      rows: 270,
      centres: { k: 5, columns, spread: 5 },
      deviation: [0.3, 0.5, 1, 1, 1.5],
      seed,
    }).points,
  ),
  ...asRows(uniform(30, columns, seed)).map((row) => row.map((x) => 24 * x - 12)),
];

function grid(columns, side, step = 1) {
  const random = new Random(side);
  return Array.from({ length: 300 }, () =>
    Array.from({ length: columns }, () => step * random.below(side)),
  );
}

const places = mixed(2, 4).map(([y, x]) => [3 * y + 20, ((3 * x + 360) % 360) - 180]);

export const HDBSCAN_CASES = {
  defaults: [mixed(2, 1), {}],
  moons: [asRows(moons(300, 0.07).points), { minClusterSize: 15 }],
  "few points for a core": [mixed(3, 2), { minClusterSize: 12, minPoints: 1 }],
  "many points for a core": [mixed(8, 3), { minClusterSize: 10, minPoints: 40 }],
  wide: [mixed(40, 3), { minClusterSize: 8 }],
  leaves: [mixed(2, 2), { minClusterSize: 8, minPoints: 2, selection: "leaf" }],
  "largest size": [mixed(2, 5), { minPoints: 2, maxClusterSize: 40 }],
  "single cluster": [
    asRows(uniform(300, 2)),
    { minPoints: 2, minClusterSize: 20, allowSingleCluster: true },
  ],
  cosine: [mixed(6, 6), { minClusterSize: 10, metric: "cosine" }],
  haversine: [places, { minClusterSize: 10, metric: "haversine" }],
};

export const DBSCAN_CASES = {
  blobs: [mixed(2, 1), { radius: 0.5 }],
  "ten columns": [mixed(10, 2), { radius: 3, minPoints: 8 }],
  wide: [mixed(40, 3), { radius: 7.5, minPoints: 10 }],
  "integer grid": [grid(2, 24), { radius: 1, minPoints: 4 }],
  "grid with diagonals": [grid(3, 12), { radius: Math.SQRT2, minPoints: 4 }],
  "grid of 3, 4 and 5": [grid(2, 90), { radius: 5, minPoints: 5 }],
  "grid of tenths": [grid(2, 24, 0.1), { radius: 0.1, minPoints: 3 }],
  "wide grid": [grid(28, 2), { radius: Math.sqrt(7), minPoints: 3 }],
  cosine: [mixed(6, 6), { radius: 0.02, metric: "cosine" }],
  haversine: [places, { radius: 150, metric: "haversine" }],
};
