import { expectError, expectSamePartition, threeClusters, threeGroups } from "@shoal/conformance";
import { asRows, asSparse, blobs, moons, uniform } from "@shoal/generators";
import { adjustedRand } from "@shoal/metrics";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { spectral } from "../src/index.js";

const sum = (values) => values.reduce((a, b) => a + b, 0);
const dot = (a, b) => sum([...a].map((x, j) => x * b[j]));
const distance = (a, b) => Math.hypot(...a.map((x, j) => x - b[j]));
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

describe("the graphs and cuts", () => {
  const rows = asRows(uniform(120, 3));
  const sorted = rows.map((row) => rows.map((other) => distance(row, other)).sort((a, b) => a - b));
  const lists = (i, j) => distance(rows[i], rows[j]) <= sorted[i][10];
  const links = {
    neighbours: (i, j) => i !== j && (lists(i, j) || lists(j, i)),
    mutual: (i, j) => i !== j && lists(i, j) && lists(j, i),
    radius: (i, j) => i !== j && distance(rows[i], rows[j]) <= 0.4,
    full: (i, j, affinity) => i !== j || affinity !== "gaussian",
  };
  const affinities = {
    gaussian: (i, j) => Math.exp(-(distance(rows[i], rows[j]) ** 2) / sorted[i][7] / sorted[j][7]),
    cosine: (i, j) => dot(rows[i], rows[j]) / Math.hypot(...rows[i]) / Math.hypot(...rows[j]),
    dot: (i, j) => dot(rows[i], rows[j]),
  };
  const cuts = {
    normalised: (weight, i, j, degrees) => weight / Math.sqrt(degrees[i] * degrees[j]),
    ratio: (weight, i, j, degrees) => weight - (i === j ? degrees[i] : 0),
    association: (weight) => weight,
  };
  const kinds = [
    ...Object.keys(links).map((graph) => [graph, "gaussian"]),
    ["full", "cosine"],
    ["full", "dot"],
    ["neighbours", "dot"],
  ];

  it.each(kinds.flatMap((kind) => Object.keys(cuts).map((cut) => [...kind, cut])))(
    "%s, %s, %s: the eigenvalues are those of the dense formula",
    async (graph, affinity, cut) => {
      const weights = rows.map((_, i) =>
        rows.map((_, j) => (links[graph](i, j, affinity) ? affinities[affinity](i, j) : 0)),
      );
      const degrees = weights.map(sum);
      const expected = spectrum(
        weights.map((row, i) => row.map((weight, j) => cuts[cut](weight, i, j, degrees))),
      ).values;
      const { eigenvalues } = await spectral(rows, {
        k: 3,
        graph,
        affinity,
        cut,
        tolerance: 1e-4,
        radius: graph === "radius" ? 0.4 : undefined,
      });
      expect(eigenvalues).toEqual(closeTo(expected.slice(0, 3), 4));
    },
  );

  it("takes the products of wide sparse rows without making them dense", async () => {
    const { points, truth } = threeClusters(150);
    const wide = asSparse(
      asRows(points).map((row) => [...row.map(Math.abs), ...new Array(2000).fill(0)]),
    );
    for (const graph of ["full", "neighbours"])
      expectSamePartition(
        (await spectral(wide, { k: 3, affinity: "cosine", graph })).labels,
        truth,
      );
  });

  it("refuses options that contradict each other, and degrees below 0", async () => {
    await expectError(
      () => spectral(rows, { k: 2, graph: "radius" }),
      "INVALID_OPTION",
      /radius is required/,
    );
    await expectError(
      () => spectral(rows, { k: 2, affinity: "dot", bandwidth: 1 }),
      "INVALID_OPTION",
      /gaussian/,
    );
    await expectError(
      () => spectral([[1], [1], [-1]], { k: 2, affinity: "dot", cut: "normalised" }),
      "INVALID_INPUT",
      /row 2.*association/,
    );
  });
});

describe("spectral", () => {
  it("separates moons that k-means cannot", async () => {
    const { points, truth } = moons(3000, 0.07);
    expect(adjustedRand(truth, (await spectral(points, { k: 2 })).labels)).toBeGreaterThan(0.99);
  });

  it("finds from a coarse start the clusters that a tight tolerance finds", async () => {
    const { points } = blobs({
      rows: 8000,
      centres: [
        [0, 0],
        [5, 0],
        [0, 5],
        [5, 5],
      ],
    });
    const [usual, tight] = [
      await spectral(points, { k: 4 }),
      await spectral(points, { k: 4, tolerance: 1e-6 }),
    ];
    expect(usual.iterations).toBeLessThan(tight.iterations);
    expect(adjustedRand(tight.labels, usual.labels)).toBeGreaterThan(0.995);
  });

  it("gives a small component a cluster when no larger one has a good split", async () => {
    const { edges, nodes } = threeGroups(150);
    const { labels } = await spectral(
      { nodes, edges: [...edges, ...[..."abcdef"].map((id, i, all) => [id, all[(i + 1) % 6]])] },
      { k: 4 },
    );
    expectSamePartition(labels, [...nodes.map((node) => node % 3), ...new Array(6).fill(3)]);
  });

  it("puts a far clump that gets no cluster with the nearest one", async () => {
    const rows = asRows(
      blobs({
        rows: 600,
        centres: [
          [0, 0],
          [100, 0],
          [100, 0],
        ],
      }).points,
    );
    const clump = rows
      .filter((_, row) => row % 3 === 0)
      .slice(0, 15)
      .map(([x, y]) => [x - 30, y]);
    const { labels, components } = await spectral([...rows, ...clump], { k: 2 });
    expect([components, labels.at(-1)]).toEqual([3, labels[0]]);
  });

  it("reports an eigensolver that ran out of iterations", async () => {
    expect(await spectral(threeGroups(600), { k: 5, maxIterations: 3 })).toMatchObject({
      converged: false,
      k: 5,
    });
  });
});
