import { expect, it } from "vitest";
import { tileScratchBytes } from "../src/index.js";
import { LAYOUTS, Machine, largestGap, numbers, range, squared } from "./machine.js";

const machine = new Machine();
const start = machine.top;
const put = (matrix) => machine.put(Float64Array.from(matrix.flat()));
const zeros = (length) => machine.put(new Float64Array(length));
const transposed = (a) => a[0].map((_, j) => a.map((row) => row[j]));
const times = (a, b) =>
  a.map((row) => b[0].map((_, j) => row.reduce((sum, x, i) => sum + x * b[i][j], 0)));
const TERMS = { scale: 1.5, shift: -2, keep: 0.25 };
const finished = (product, x, y, scale = TERMS.scale) =>
  product.flatMap((row, i) =>
    row.map((value, j) => scale * value + TERMS.shift * x[i][j] + TERMS.keep * y[i][j]),
  );

function atEveryTail(test) {
  for (const count of [...range(1, 18), 31, 32, 33, 70]) {
    for (const width of [4, 8, 12, 20]) {
      Object.assign(machine, { top: start, guards: [] });
      const random = numbers(100 * count + width);
      const [x, y] = [random.rows(count, width), random.rows(count, width)];
      test({ count, width, random, x, y, chunk: machine.chunk(x, LAYOUTS[0]) });
    }
  }
}

it("gram, combine, mixRows and squaredResiduals equal scalar code", () =>
  atEveryTail(({ count, width, random, x, y, chunk }) => {
    const [a, matrix] = [random.rows(count, 8), random.rows(8, width)];
    let out = zeros(8 * width);
    machine.call("gram", chunk, { a: put(a), aWidth: 8, b: put(x), bWidth: width, out });
    expect(largestGap(out, times(transposed(a), x).flat())).toBeLessThan(1e-13);

    out = put(y);
    machine.call("combine", chunk, {
      ...TERMS,
      a: put(a),
      aWidth: 8,
      matrix: put(matrix),
      x: put(x),
      y: out,
      width,
    });
    expect(largestGap(out, finished(times(a, matrix), x, y, 1))).toBeLessThan(1e-13);

    const [factors, diagonal] = random.rows(2, count);
    out = put(y);
    machine.call("mixRows", chunk, {
      ...TERMS,
      a: put(y),
      factors: put(factors),
      diagonal: put(diagonal),
      x: put(x),
      y: out,
      width,
    });
    const mixed = y.map((row, i) =>
      row.map((value, j) => factors[i] * value + diagonal[i] * x[i][j]),
    );
    expect(largestGap(out, finished(mixed, x, y))).toBeLessThan(1e-13);

    out = zeros(width);
    machine.call("squaredResiduals", chunk, {
      vectors: put(x),
      products: put(y),
      values: put(matrix[0]),
      width,
      out,
    });
    const expected = transposed(y).map((column, j) =>
      squared(
        column,
        x.map((row) => matrix[0][j] * row[j]),
      ),
    );
    expect(largestGap(out, expected)).toBeLessThan(1e-13);
  }));

it.each([false, true])("sparse products equal scalar code (float32: %s)", (single) =>
  atEveryTail(({ count, width, random, x, y }) => {
    const [a, all] = [random.rows(count, 7), random.rows(7, width)];
    const chunk = machine.chunk(a, { single, sparse: true });
    const [product, back] = [put(y), zeros(7 * width)];
    machine.call("sparseProduct", chunk, { ...TERMS, all: put(all), x: put(x), y: product, width });
    expect(largestGap(product, finished(times(a, all), x, y))).toBeLessThan(1e-13);
    machine.call("sparseTransposedProduct", chunk, { x: put(x), width, out: back });
    expect(largestGap(back, times(transposed(a), x).flat())).toBeLessThan(1e-13);
  }),
);

it("the full Gaussian matrix and its product equal scalar code", () =>
  atEveryTail(({ count: size, width, random, x }) => {
    const points = random.rows(size, 3);
    const rates = points.map(random.next);
    const chunk = machine.chunk(points, LAYOUTS[0]);
    const matrix = machine.dirty(Float32Array, 8 * Math.ceil(size / 8) * size);
    const scratch = machine.dirty(Uint8Array, tileScratchBytes(5, { columns: 3, sparse: false }));
    for (let firstColumn = 0; firstColumn < size; firstColumn += 5) {
      const batch = points.slice(firstColumn, firstColumn + 5);
      machine.call("gaussianColumns", chunk, {
        points: put(batch),
        k: batch.length,
        firstColumn,
        size,
        rates: put(rates),
        matrix,
        scratch,
      });
    }
    const y = machine.dirty(Float64Array, size * width);
    machine.call("tiledProduct", chunk, { matrix, size, all: put(x), y, width });
    const expected = points.map((a, i) =>
      points.map((b, j) => (i === j ? 0 : Math.exp(-squared(a, b) * rates[i] * rates[j]))),
    );
    expect(largestGap(y, times(expected, x).flat())).toBeLessThan(5e-6);
  }));

it("symmetricEigen gives orthonormal vectors that rebuild the matrix, also with repeated values", () => {
  for (const size of range(1, 24)) {
    for (const rank of [1, size]) {
      const factor = numbers(size).rows(size, rank);
      const matrix = times(factor, transposed(factor)).map((row, i) =>
        row.map((value, j) => value / 600 - 0.1 * (i === j)),
      );
      const [values, flat, unsettled] = [zeros(size), zeros(size * size), zeros(1)];
      const scratch = machine.dirty(Float64Array, size * (size + 2) + 3);
      machine.call("symmetricEigen", machine.chunk([[0]], LAYOUTS[0]), {
        matrix: put(matrix),
        size,
        values,
        vectors: flat,
        unsettled,
        scratch,
      });
      const vectors = matrix.map((_, i) => [...flat.subarray(i * size, (i + 1) * size)]);
      const rebuilt = times(
        transposed(vectors),
        vectors.map((row, i) => row.map((value) => value * values[i])),
      );
      expect(largestGap(rebuilt.flat(), matrix.flat())).toBeLessThan(1e-14);
      expect(
        largestGap(
          times(vectors, transposed(vectors)).flat(),
          matrix.flatMap((row, i) => row.map((_, j) => Number(i === j))),
        ),
      ).toBeLessThan(1e-14);
      expect(unsettled[0]).toBe(0);
    }
  }
});
