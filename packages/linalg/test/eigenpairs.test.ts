import { Random } from "@shoal/generators";
import fc from "fast-check";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { eigenpairs } from "../src/index.js";

const dot = (a, b) => a.reduce((sum, x, j) => sum + x * b[j], 0);
const closeTo = (values, digits) => values.map((value) => expect.closeTo(value, digits));

function spectrum(matrix) {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(matrix), {
    assumeSymmetric: true,
  });
  return {
    values: realEigenvalues.toReversed(),
    vectors: eigenvectorMatrix.transpose().to2DArray().reverse(),
  };
}

describe("eigenpairs", () => {
  function symmetric(size, seed, shift = 0) {
    const random = new Random(seed);
    const matrix = Array.from({ length: size }, () => new Array(size).fill(0));
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++)
        if (random.uniform() < 0.2) matrix[i][j] = matrix[j][i] = random.normal();
      matrix[i][i] += shift;
    }
    return matrix;
  }

  it("agree with ml-matrix's, and are the algebraically largest", () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 20, max: 160 }),
        fc.integer({ min: 1, max: 9 }),
        fc.constantFrom(0, -30),
        async (size, k, shift) => {
          const similarity = symmetric(size, size + k, shift);
          const expected = spectrum(similarity);
          const { eigenvalues, eigenvectors, residuals, converged } = await eigenpairs(
            { similarity },
            { k },
          );
          expect(converged).toBe(true);
          expect(eigenvalues).toEqual(closeTo(expected.values.slice(0, k), 9));
          eigenvectors.forEach((vector, j) => {
            expect(Math.abs(dot(vector, expected.vectors[j]))).toBeCloseTo(1, 7);
            expect(
              Math.hypot(
                ...similarity.map((row, i) => dot(row, vector) - eigenvalues[j] * vector[i]),
              ),
            ).toBeCloseTo(residuals[j], 11);
          });
        },
      ),
      { seed: 1, numRuns: 25 },
    ));

  it.each([3, 6, 8])(
    "finds %i orthogonal vectors where six copies of a graph repeat each eigenvalue",
    async (k) => {
      const part = symmetric(25, 1);
      const similarity = Array.from({ length: 150 }, (_, i) =>
        Array.from({ length: 150 }, (_, j) =>
          i % 6 === j % 6 ? part[Math.floor(i / 6)][Math.floor(j / 6)] : 0,
        ),
      );
      const { eigenvalues, eigenvectors, converged } = await eigenpairs({ similarity }, { k });
      expect(converged).toBe(true);
      expect(eigenvalues).toEqual(closeTo(spectrum(similarity).values.slice(0, k), 9));
      expect(eigenvectors.flatMap((a) => eigenvectors.map((b) => dot(a, b)))).toEqual(
        closeTo(Matrix.eye(k).to1DArray(), 8),
      );
    },
  );

  it("copes with a matrix of rank one", async () => {
    const { eigenvalues, converged } = await eigenpairs(
      { similarity: Matrix.ones(100, 100) },
      { k: 3 },
    );
    expect([eigenvalues, converged]).toEqual([closeTo([100, 0, 0], 7), true]);
  });

  it("says when it has not converged", async () => {
    const { converged, residuals, iterations } = await eigenpairs(
      { similarity: symmetric(150, 1) },
      { k: 3, maxIterations: 5 },
    );
    expect([converged, iterations <= 6, Math.max(...residuals) > 0.01]).toEqual([
      false,
      true,
      true,
    ]);
  });
});

it("finds most eigenpairs of a path, which is too large to diagonalise in one pass", async () => {
  const size = 330;
  const edges = Array.from({ length: size - 1 }, (_, node) => [node, node + 1]);
  const { eigenvalues, residuals } = await eigenpairs({ edges }, { k: 200 });
  const expected = Array.from(
    { length: 200 },
    (_, j) => 2 * Math.cos(((j + 1) * Math.PI) / (size + 1)),
  );
  expect(eigenvalues).toEqual(closeTo(expected, 12));
  expect(Math.max(...residuals)).toBeLessThan(1e-12);
});
