// Plain arithmetic on arrays, for the kernels to be compared with.
import { squared } from "./machine.js";

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const dot = (a, b) => sum(a.map((x, j) => x * b[j]));
export const filled = (length, value = 0) => new Array(length).fill(value);
export const transposed = (a) => a[0].map((_, j) => a.map((row) => row[j]));
export const times = (a, b) => {
  const columns = transposed(b);
  return a.map((row) => columns.map((column) => dot(row, column)));
};
export const indexOfLeast = (values) => values.indexOf(Math.min(...values));
export const indexOfGreatest = (values) => values.indexOf(Math.max(...values));
export const padded = (row, length) => [...row, ...filled(length - row.length)];

export const nearest = (rows, centres) =>
  rows.map((row) => indexOfLeast(centres.map((centre) => squared(row, centre))));

/** Each cluster's Σw, Σw·d², Σw·d and column sums. Rows labelled −1 are left out. */
export function totalsOf(rows, centres, labels, weights, sparse) {
  const totals = centres.map((centre) => filled(centre.length + 3));
  rows.forEach((row, i) => {
    if (labels[i] < 0) return;
    const centre = centres[labels[i]];
    const distance = squared(row, centre);
    const offsets = row.map((x, j) => (sparse ? x : x - centre[j]));
    const terms = [1, distance, Math.sqrt(distance), ...offsets];
    terms.forEach((term, j) => (totals[labels[i]][j] += weights[i] * term));
  });
  return totals.flat();
}

/** SplitMix64's finaliser. */
export function scramble(word) {
  word = BigInt.asUintN(64, word);
  word = BigInt.asUintN(64, (word ^ (word >> 30n)) * 0xbf58476d1ce4e5b9n);
  word = BigInt.asUintN(64, (word ^ (word >> 27n)) * 0x94d049bb133111ebn);
  return word ^ (word >> 31n);
}
