import { expect, it } from "vitest";
import { LAYOUTS, Machine, largestGap, numbers, range } from "./machine.js";

const machine = new Machine();
const once = machine.chunk([[0]], LAYOUTS[0]);
const zeros = (length) => machine.put(new Float64Array(length));
const entries = (size, entry) =>
  range(0, size * size - 1).map((at) => entry(Math.floor(at / size), at % size));
const summed = (count, term) => range(0, count - 1).reduce((sum, i) => sum + term(i), 0);

/** FFᵀ less a multiple of the identity. Below full rank it has a repeated eigenvalue. */
function symmetric(size, rank) {
  const factor = numbers(size).rows(size, rank);
  return entries(
    size,
    (i, j) => summed(rank, (c) => factor[i][c] * factor[j][c]) / 600 - 0.1 * (i === j),
  );
}

function solve(matrix, size) {
  const found = { values: zeros(size), vectors: zeros(size * size), unsettled: zeros(1) };
  const scratch = machine.dirty(Float64Array, size * (size + 2) + 3);
  machine.call("symmetricEigen", once, {
    matrix: machine.put(Float64Array.from(matrix)),
    size,
    ...found,
    scratch,
  });
  return found;
}

it("symmetricEigen gives orthonormal vectors that rebuild the matrix, also with repeated values", () => {
  for (const size of range(1, 24)) {
    for (const matrix of [symmetric(size, 1), symmetric(size, size)]) {
      const { values, vectors, unsettled } = solve(matrix, size);
      const weighted = (weight) =>
        entries(size, (i, j) =>
          summed(size, (c) => weight(c) * vectors[c * size + i] * vectors[c * size + j]),
        );
      expect(
        largestGap(
          weighted((c) => values[c]),
          matrix,
        ),
      ).toBeLessThan(1e-14);
      expect(
        largestGap(
          weighted(() => 1),
          entries(size, (i, j) => Number(i === j)),
        ),
      ).toBeLessThan(1e-14);
      expect(unsettled[0]).toBe(0);
    }
  }
});

it.each([1, 500])("continueEigen reaches the same bits in pieces of %i multiply-adds", (budget) => {
  for (const size of range(1, 16)) {
    const given = symmetric(size, size);
    const matrix = zeros(size * (size + 2));
    matrix.set(given);
    const found = { values: zeros(size), vectors: zeros(size * size), unsettled: zeros(1) };
    const args = { matrix, size, ...found, done: zeros(3), budget };
    let pieces = 0;
    do machine.call("continueEigen", once, args);
    while (++pieces < 1000 && found.unsettled[0] > 0);
    expect(found).toEqual(solve(given, size));
    // No step costs more than 4·size², and the whole solve costs more than size³.
    expect(pieces).toBeGreaterThanOrEqual(size ** 3 / (budget + 4 * size ** 2));
  }
});
