// The kernels on resident links, and the eigensolver, against plain dense versions.
import { Random } from "@shoal/data";
import { loadGraph } from "@shoal/data/internal";
import { withWorkspace } from "@shoal/engine/internal";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { expect, it } from "vitest";
import { leadingVector } from "../src/lanczos.js";
import { Links } from "../src/links.js";

const seeds = [...new Array(20).keys()];
const close = (values) => Array.from(values, (value) => expect.closeTo(value, 10));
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

function withLinks(rows, body) {
  return withWorkspace({}, undefined, async (work) => {
    const { adjacency } = await loadGraph({ similarity: rows });
    return body(new Links(work, await work.loadMatrix(adjacency)));
  });
}

it.each(seeds)("multiplies within groups and finds their components, seed %i", (seed) => {
  const random = new Random(seed);
  const rows = randomGraph(random, 40, seed % 2 ? 0.1 : 0.5);
  const groups = Int32Array.from(rows, (_, node) => (node < 2 ? node : random.below(3) - 1));
  const x = Float64Array.from(rows, () => random.normal());
  const inside = (i, j) => i !== j && groups[i] >= 0 && groups[i] === groups[j] && rows[i][j] > 0;
  let least = rows.map((_, node) => node);
  for (let round = 0; round < rows.length; round++)
    least = least.map((own, i) => Math.min(own, ...least.filter((_, j) => inside(i, j))));

  return withLinks(rows, async (links) => {
    await links.confined(groups, 2, async ({ multiply, roots }) => {
      expect([...roots]).toEqual(least);
      const expected = rows.map((row, i) =>
        total(row.map((value, j) => (groups[i] === 1 && inside(i, j) ? value * x[j] : 0))),
      );
      expect([...(await multiply(x, Uint8Array.of(0, 1)))]).toEqual(close(expected));
    });
    expect([...(await links.times(x))]).toEqual(
      close(rows.map((row) => total(row.map((value, j) => value * x[j])))),
    );
  });
});

it.each(seeds)("offers each node its best move, seed %i", (seed) => {
  const random = new Random(seed);
  const rows = randomGraph(random, 30, 0.4);
  const labels = Int32Array.from(rows, () => random.below(4));
  const nodes = {
    size: 30,
    masses: Float64Array.from(rows, () => random.uniform()),
    baseline: random.uniform(),
  };
  const within = (c, values) => total([...values].filter((_, node) => labels[node] === c));
  const totals = Float64Array.from([0, 1, 2, 3], (c) => within(c, nodes.masses));
  const linksOf = (i, c) => within(c, rows[i].with(i, 0));
  const gain = (i, c) =>
    linksOf(i, c) - nodes.baseline * nodes.masses[i] * within(c, nodes.masses.with(i, 0));
  const best = rows.map((_, i) =>
    [0, 1, 2, 3].reduce(
      (own, c) => (linksOf(i, c) > 0 && gain(i, c) > gain(i, own) ? c : own),
      labels[i],
    ),
  );

  return withLinks(rows, async (links) => {
    const { targets, inside, outside } = await links.offers(nodes, labels, totals);
    expect([...targets]).toEqual(best);
    expect([...inside]).toEqual(close(rows.map((_, i) => linksOf(i, labels[i]))));
    expect([...outside]).toEqual(close(rows.map((_, i) => linksOf(i, best[i]))));
  });
});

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
