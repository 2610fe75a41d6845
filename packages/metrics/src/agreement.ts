// How well a clustering agrees with known classes. With no objects, agreement is perfect.
import { Contingency, type Labels } from "./contingency.js";
import { expectedInformation } from "./expected-information.js";

function entropyOf(sizes: readonly number[], total: number): number {
  return sizes.reduce((sum, size) => sum + (size / total) * Math.log(total / size), 0);
}

function meanEntropyOf({ rows, columns, total }: Contingency): number {
  return (entropyOf(rows.sizes, total) + entropyOf(columns.sizes, total)) / 2;
}

function mutualInformation(table: Contingency): number {
  const { rows, columns, total } = table;
  let information = 0;
  table.forEach((count, row, column) => {
    information +=
      (count / total) * Math.log((total * count) / (rows.sizes[row] * columns.sizes[column]));
  });
  return information;
}

/** Mutual information over the mean of the two entropies, from 0 to 1. */
export function nmi(truth: Labels, labels: Labels): number {
  const table = new Contingency(truth, labels);
  const meanEntropy = meanEntropyOf(table);
  if (meanEntropy === 0) return 1;
  return Math.min(1, Math.max(0, mutualInformation(table) / meanEntropy));
}

/**
 * Mutual information adjusted for chance (Vinh, Epps and Bailey, 2010): 1 for the same partition, and
 * about 0 for a random one, however many clusters it has. It is scaled by the mean of the entropies.
 */
export function adjustedMutualInformation(truth: Labels, labels: Labels): number {
  const table = new Contingency(truth, labels);
  const { rows, columns, total } = table;
  let cells = 0;
  table.forEach(() => cells++);
  if (cells === rows.sizes.length && cells === columns.sizes.length) return 1;
  // Against one cluster, or all singletons, every permutation of the labels scores the same.
  if ([rows, columns].some(({ sizes }) => sizes.length === 1 || sizes.length === total)) return 0;
  const expected = expectedInformation(rows.sizes, columns.sizes, total);
  return Math.min(1, (mutualInformation(table) - expected) / (meanEntropyOf(table) - expected));
}

/** Agreement on pairs of objects: 1 for the same partition, about 0 for chance, at least −0.5. */
export function adjustedRand(truth: Labels, labels: Labels): number {
  const table = new Contingency(truth, labels);
  const pairs = (size: number): number => (size * (size - 1)) / 2;
  const pairsWithin = (sizes: number[]): number =>
    sizes.reduce((sum, size) => sum + pairs(size), 0);
  let both = 0;
  table.forEach((count) => (both += pairs(count)));
  const onlyTruth = pairsWithin(table.rows.sizes) - both;
  const onlyLabels = pairsWithin(table.columns.sizes) - both;
  if (onlyTruth === 0 && onlyLabels === 0) return 1;
  const neither = pairs(table.total) - both - onlyTruth - onlyLabels;
  return (
    (2 * (both * neither - onlyTruth * onlyLabels)) /
    ((both + onlyTruth) * (onlyTruth + neither) + (both + onlyLabels) * (onlyLabels + neither))
  );
}

/** Gives each class, or each cluster, its best cell's score, and sums those over the total. */
function sumOfBest(
  table: Contingency,
  side: "rows" | "columns",
  score: (count: number, row: number, column: number) => number,
): number {
  const best = new Float64Array(table[side].sizes.length);
  table.forEach((count, row, column) => {
    const at = side === "rows" ? row : column;
    best[at] = Math.max(best[at], score(count, row, column));
  });
  return table.total === 0 ? 1 : best.reduce((sum, value) => sum + value) / table.total;
}

/** The share of objects that are in the largest class of their cluster. */
export function purity(truth: Labels, labels: Labels): number {
  return sumOfBest(new Contingency(truth, labels), "columns", (count) => count);
}

/** The share of objects that are in the cluster that holds most of their class. */
export function inversePurity(truth: Labels, labels: Labels): number {
  return sumOfBest(new Contingency(truth, labels), "rows", (count) => count);
}

/** For each class the F₁ score of its best cluster, weighted by the class's size. */
export function fMeasure(truth: Labels, labels: Labels): number {
  const table = new Contingency(truth, labels);
  return sumOfBest(table, "rows", (count, row, column) => {
    const size = table.rows.sizes[row];
    return size * ((2 * count) / (size + table.columns.sizes[column]));
  });
}

/** The entropy of the classes within a cluster, in nats, weighted by cluster size. 0 is best. */
export function entropy(truth: Labels, labels: Labels): number {
  const table = new Contingency(truth, labels);
  let sum = 0;
  table.forEach((count, _, column) => {
    sum += (count / table.total) * Math.log(table.columns.sizes[column] / count);
  });
  return sum;
}
