import { Random } from "@shoal/data";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { expect, it } from "vitest";
import { leadingVector } from "../src/splitting/lanczos.js";

const seeds = [...new Array(20).keys()];
const total = (values) => values.reduce((a, b) => a + b, 0);

/** Rows of every length from 0 up, with some loops. */
function randomGraph(random, size, density) {
  const dense = Matrix.zeros(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const weight = random.uniform() < (density * (i + j)) / size ? 0.1 + random.uniform() : 0;
      dense.set(i, j, weight).set(j, i, weight);
    }
  }
  return dense.to2DArray();
}

it.each(seeds)("finds the leading eigenvector after the constant, seed %i", async (seed) => {
  const random = new Random(seed);
  const size = 2 + 5 * seed;
  // A path keeps the graph connected.
  const dense = new Matrix(
    randomGraph(random, size, 0.1).map((row, i) =>
      row.map((value, j) => value + Number(Math.abs(i - j) === 1)),
    ),
  );
  const rowSums = Float64Array.from(dense.sum("row"));
  const factors = rowSums.map(() => 0.5 + random.uniform());
  const group = {
    size,
    vector: (type) => new type(size).fill(NaN),
    multiply: async (x) => x.set(dense.mmul(Matrix.columnVector([...x])).to1DArray()),
  };
  const weights = factors.map((factor) => factor ** -2);
  const { vector, converged } = await leadingVector(group, rowSums, weights, {
    random,
    tolerance: 1e-6,
  });

  const scaled = dense
    .clone()
    .sub(Matrix.diag([...rowSums]))
    .mulRowVector([...factors])
    .mulColumnVector([...factors]);
  const expected = new EigenvalueDecomposition(scaled, {
    assumeSymmetric: true,
  }).eigenvectorMatrix.getColumn(size - 2);
  const found = vector.map((entry, i) => entry / factors[i]);
  const cosine = total(expected.map((entry, i) => entry * found[i])) / Math.hypot(...found);
  expect([converged, Math.abs(cosine)]).toEqual([true, expect.closeTo(1, 5)]);
});
