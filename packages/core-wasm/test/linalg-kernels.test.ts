import { expect, it } from "vitest";
import { packCentroids, tileScratchBytes } from "../src/index.js";
import { atEveryCount, atEveryTail, expectClose, f64, i32, machine, zeros } from "./cases.js";
import { LAYOUTS, largestGap, range, squared } from "./machine.js";
import { scramble, times, transposed } from "./scalar.js";

const TERMS = { scale: 1.5, shift: -2, keep: 0.25 };
const finished = (product, x, y, scale = TERMS.scale) =>
  product.flatMap((row, i) =>
    row.map((value, j) => scale * value + TERMS.shift * x[i][j] + TERMS.keep * y[i][j]),
  );

function atEveryWidth(test) {
  for (const width of [4, 8, 12, 20]) {
    atEveryCount(({ count, random }) => {
      const [x, y] = [random.rows(count, width), random.rows(count, width)];
      test({ count, width, random, x, y, chunk: machine.counted(count) });
    });
  }
}

it("gram, combine, mixRows and squaredResiduals equal scalar code", () =>
  atEveryWidth(({ count, width, random, x, y, chunk }) => {
    const [a, matrix] = [random.rows(count, 8), random.rows(8, width)];
    let out = zeros(8 * width);
    machine.call("gram", chunk, { a: f64(a), aWidth: 8, b: f64(x), bWidth: width, out });
    expect(largestGap(out, times(transposed(a), x).flat())).toBeLessThan(1e-13);

    out = f64(y);
    machine.call("combine", chunk, {
      ...TERMS,
      a: f64(a),
      aWidth: 8,
      matrix: f64(matrix),
      x: f64(x),
      y: out,
      width,
    });
    expect(largestGap(out, finished(times(a, matrix), x, y, 1))).toBeLessThan(1e-13);

    const [factors, diagonal] = random.rows(2, count);
    out = f64(y);
    machine.call("mixRows", chunk, {
      ...TERMS,
      a: f64(y),
      factors: f64(factors),
      diagonal: f64(diagonal),
      x: f64(x),
      y: out,
      width,
    });
    const mixed = y.map((row, i) =>
      row.map((value, j) => factors[i] * value + diagonal[i] * x[i][j]),
    );
    expect(largestGap(out, finished(mixed, x, y))).toBeLessThan(1e-13);

    out = zeros(width);
    machine.call("squaredResiduals", chunk, {
      vectors: f64(x),
      products: f64(y),
      values: f64(matrix[0]),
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
  atEveryWidth(({ count, width, random, x, y }) => {
    const [a, all] = [random.rows(count, 7), random.rows(7, width)];
    const chunk = machine.chunk(a, { single, sparse: true });
    const [product, back] = [f64(y), zeros(7 * width)];
    machine.call("sparseProduct", chunk, { ...TERMS, all: f64(all), x: f64(x), y: product, width });
    expect(largestGap(product, finished(times(a, all), x, y))).toBeLessThan(1e-13);
    machine.call("sparseTransposedProduct", chunk, { x: f64(x), width, out: back });
    expect(largestGap(back, times(transposed(a), x).flat())).toBeLessThan(1e-13);
  }),
);

it.each(LAYOUTS)("the full Gaussian matrix and its product equal scalar code, with %o", (layout) =>
  atEveryWidth(({ count: size, width, random, x }) => {
    const points = random.rows(size, 3);
    const rates = points.map(random.next);
    const chunk = machine.chunk(points, layout);
    const matrix = machine.dirty(Float32Array, 8 * Math.ceil(size / 8) * size);
    const shape = { columns: 3, sparse: layout.sparse };
    const scratch = machine.dirty(Uint8Array, tileScratchBytes(5, shape));
    for (let firstColumn = 0; firstColumn < size; firstColumn += 5) {
      const batch = points.slice(firstColumn, firstColumn + 5);
      machine.call("gaussianColumns", chunk, {
        points: machine.put(packCentroids(Float64Array.from(batch.flat()), shape)),
        k: batch.length,
        firstColumn,
        size,
        rates: f64(rates),
        matrix,
        scratch,
      });
    }
    const y = machine.dirty(Float64Array, size * width);
    machine.call("tiledProduct", chunk, { matrix, size, all: f64(x), y, width });
    const expected = points.map((a, i) =>
      points.map((b, j) => (i === j ? 0 : Math.exp(-squared(a, b) * rates[i] * rates[j]))),
    );
    expect(largestGap(y, times(expected, x).flat())).toBeLessThan(5e-6);
  }),
);

it("a symmetric gram has every entry on and above the diagonal", () =>
  atEveryWidth(({ width, x, chunk }) => {
    const [a, out] = [f64(x), zeros(width * width)];
    machine.call("gram", chunk, { a, aWidth: width, b: a, bWidth: width, symmetric: 1, out });
    const upper = (_, at) => at % width >= Math.floor(at / width);
    expectClose(out.filter(upper), times(transposed(x), x).flat().filter(upper));
  }));

it("addNoise adds the noise of the seed, the row's number and the column", () =>
  atEveryWidth(({ count, width, random, x }) => {
    const [amplitudes, noisy] = [x[0].map(random.next), f64(x)];
    machine.call("addNoise", machine.counted(count, 48), {
      x: noisy,
      width,
      amplitudes: f64(amplitudes),
      seed: 5,
    });
    const noise = (i, j) =>
      Number(BigInt.asIntN(32, scramble(scramble(6n) + BigInt((48 + i) * 2 ** 20 + j)) >> 32n)) /
      2 ** 31;
    expectClose(
      noisy,
      x.map((row, i) => row.map((value, j) => value + amplitudes[j] * noise(i, j))),
    );
  }));

it("copyColumns and pickRows copy what they are asked for, and fill the rest with zeros", () =>
  atEveryWidth(({ count, width, random, x, y, chunk }) => {
    for (const sourceWidth of [0, 1, 2, 3, width]) {
      const source = random.rows(count, sourceWidth);
      const [target, offset] = [f64(y), random.below(2)];
      const copied = 1 + random.below(width - offset);
      machine.call("copyColumns", chunk, {
        source: sourceWidth ? f64(source) : undefined,
        sourceWidth,
        target,
        targetWidth: width,
        offset,
        count: copied,
      });
      const inside = (j) => j >= offset && j < offset + copied;
      expectClose(
        target,
        y.map((row, i) => row.map((old, j) => (inside(j) ? (source[i][j - offset] ?? 0) : old))),
        0,
      );
    }
    const [picks, target] = [x.map(() => random.below(count + 1) - 1), f64(y)];
    machine.call("pickRows", chunk, { source: f64(x), picks: i32(picks), target, width });
    expectClose(
      target,
      picks.map((pick) => x[pick] ?? x[0].map(() => 0)),
      0,
    );
  }));

it.each(LAYOUTS)("copyRows scales, shifts and pads rows with %o", (layout) =>
  atEveryTail(layout, ({ rows, centres, count, columns, chunk }) => {
    const [width, origin] = [columns + (count % 4), count % 2 ? centres[0] : undefined];
    const target = machine.dirty(Float64Array, count * width);
    machine.call("copyRows", chunk, { scale: 3, origin: origin && f64(origin), target, width });
    const copy = (row) => range(0, width - 1).map((j) => 3 * (row[j] ?? 0) - (origin?.[j] ?? 0));
    expectClose(target, rows.map(copy));
  }),
);
