import { expectError, expectSamePartition } from "@shoal/conformance";
import { withWorkspace } from "@shoal/engine/internal";
import {
  Random,
  asRows,
  blobs,
  gridOfClusters,
  moons,
  noisyBackground,
  touchingBlobs,
} from "@shoal/generators";
import { adjustedRand, purity } from "@shoal/metrics";
import { blockOfColumns } from "@shoal/linalg/internal";
import { describe, expect, it } from "vitest";
import { align } from "../src/alignment.js";
import { stsc, stscTiled } from "../src/index.js";

const SEEDS = [1, 2, 3, 4, 5];

describe("the alignment", () => {
  const costOf = (rows) =>
    rows.reduce(
      (sum, row) => sum + row.reduce((a, z) => a + z * z, 0) / Math.max(...row.map((z) => z * z)),
      0,
    );
  const turn = (rows, a, b, angle) =>
    rows.map((row) =>
      row
        .with(a, Math.cos(angle) * row[a] + Math.sin(angle) * row[b])
        .with(b, Math.cos(angle) * row[b] - Math.sin(angle) * row[a]),
    );

  it.each([2, 3, 4, 5, 7, 9])(
    "of %i columns has the scalar cost, and no Givens rotation lowers it",
    async (k) => {
      const random = new Random(k);
      const aligned = Array.from({ length: 41 * k }, (_, row) =>
        Array.from({ length: k }, (_, j) => random.normal(Number(j === row % k), 0.1)),
      );
      let rows = aligned;
      for (let a = 0; a < k; a++)
        for (let b = 0; b < a; b++) rows = turn(rows, a, b, 6 * random.uniform());
      const { axes, cost } = await withWorkspace({}, undefined, async (work) =>
        align(
          work,
          {
            x: await blockOfColumns(
              work,
              rows.length,
              rows[0].map((_, j) => rows.map((row) => row[j])),
            ),
          },
          k,
        ),
      );
      const turned = rows.map((row) =>
        row.map((_, j) => row.reduce((sum, x, i) => sum + x * axes[j * k + i], 0)),
      );
      expect(cost).toBeCloseTo(costOf(turned), 8);
      expect(cost).toBeLessThanOrEqual(costOf(aligned));
      for (let a = 0; a < k; a++) {
        for (let b = 0; b < a; b++)
          for (const angle of [-0.01, 0.01])
            expect(costOf(turn(turned, a, b, angle))).toBeGreaterThan(cost);
      }
    },
  );
});

describe("the number of clusters", () => {
  /** Three far groups, each of three clusters that nearly touch. */
  const nested = (seed) =>
    blobs({
      rows: 1350,
      seed,
      centres: [0, 100, 200].flatMap((x) => [
        [x, 0],
        [x + 6.5, 0],
        [x + 3.25, 5.6],
      ]),
    });

  it.each(SEEDS)("is right with nested scales (draw %i)", async (seed) => {
    const { points, truth } = nested(seed);
    const { k, labels } = await stsc(points, { maxClusters: 15 });
    expect(k).toBe(9);
    expect(adjustedRand(truth, labels)).toBeGreaterThan(0.98);
  });

  it("is the coarser grouping by the paper's rule", async () => {
    expect((await stsc(nested(1).points, { maxClusters: 15, selection: "paper" })).k).toBeLessThan(
      9,
    );
  });

  it.each([
    [100, 2],
    [1000, 2],
    [300, 5],
    [300, 1],
  ])("is 1 for one Gaussian of %i × %i", async (rows, columns) => {
    for (const seed of SEEDS) {
      const { points } = blobs({ rows, centres: [new Array(columns).fill(0)], seed });
      expect((await stsc(points, { minClusters: 1, maxClusters: 6 })).k).toBe(1);
    }
  });

  it.each([100, 500])(
    "is 2 for two Gaussians of %i points, 5.8 deviations apart, in at least 4 of 5 draws",
    async (size) => {
      const counts = [];
      for (const seed of SEEDS) {
        counts.push(
          (
            await stsc(
              blobs({
                rows: 2 * size,
                centres: [
                  [0, 0],
                  [5.8, 0],
                ],
                seed,
              }).points,
              { minClusters: 1, maxClusters: 6 },
            )
          ).k,
        );
      }
      expect(counts.filter((k) => k === 2).length).toBeGreaterThanOrEqual(4);
    },
  );

  it("keeps to the range, gives a cost for each count, and says when there may be more", async () => {
    const { points, truth } = gridOfClusters(9);
    const inside = await stsc(points, { minClusters: 7, maxClusters: 11 });
    expect(inside).toMatchObject({
      k: 9,
      mayBeMore: false,
      converged: true,
      costs: [7, 8, 9, 10, 11].map((k) => ({ k })),
    });
    expect(inside.costs.map(({ cost }) => cost > 901)).toEqual([false, false, false, true, true]);
    expectSamePartition(inside.labels, truth);
    expect(await stsc(points, { maxClusters: 4 })).toMatchObject({ k: 4, mayBeMore: true });
    expect((await stsc(points, { minClusters: 12 })).k).toBe(12);
    await expectError(
      () => stsc(points, { minClusters: 5, maxClusters: 4 }),
      "INVALID_OPTION",
      /at least minClusters/,
    );
    await expectError(() => stsc([[1]], { minClusters: 2 }), "TOO_FEW_ROWS", /2.*1 row/);
  });
});

it.each(["neighbours", "full"])(
  "on the %s graph finds moons, also with a far outlier and each point doubled",
  async (graph) => {
    const { points, truth } = moons(400, 0.05);
    const { labels } = await stsc([...asRows(points), ...asRows(points), [0, 1e4]], {
      maxClusters: 6,
      graph,
    });
    expectSamePartition(labels.subarray(0, 800), [...truth, ...truth]);
  },
);

it("takes a far pile of equal points for a cluster", async () => {
  const rows = [
    ...asRows(blobs({ rows: 200, centres: [[0, 0]] }).points),
    ...new Array(50).fill([30, 0]),
  ];
  expectSamePartition(
    (await stsc(rows, { minClusters: 1 })).labels,
    rows.map((_, row) => row < 200),
  );
});

const blob = (random, count, centre, deviation = 1) =>
  Array.from({ length: count }, () => centre.map((x) => random.normal(x, deviation)));
const truthOf = (groups) => groups.flatMap((group, label) => group.map(() => label));
const lattice = (side, gap, each) => {
  const random = new Random(side);
  return Array.from({ length: side * side }, (_, c) =>
    blob(random, each, [gap * (c % side), gap * Math.floor(c / side)]),
  );
};

describe("without maxClusters", () => {
  it.each([
    [5, 5.2],
    [6, 30],
  ])("finds %i² clusters that lie %f apart, with a cost for each count", async (side, gap) => {
    const groups = lattice(side, gap, 60);
    const { k, labels, costs, mayBeMore, guessed } = await stsc(groups.flat());
    expect({ k, mayBeMore, guessed }).toEqual({ k: side * side, mayBeMore: false, guessed: false });
    expect(adjustedRand(truthOf(groups), labels)).toBeGreaterThan(0.93);
    expect(costs.map((entry) => entry.k)).toEqual(Array.from({ length: k - 1 }, (_, i) => i + 2));
  });

  it("says that k is a guess where there are no clusters", async () => {
    const rows = blob(new Random(1), 300, [0, 0]);
    expect(await stsc(rows)).toMatchObject({ guessed: true, mayBeMore: false });
    expect(await stsc(rows, { minClusters: 1 })).toMatchObject({ k: 1, guessed: false });
  });
});

it.each([3, 12])(
  "fills a range that ends at %i with whole clusters, and says that there are more",
  async (maxClusters) => {
    const groups = lattice(5, 6, 60);
    const { k, labels, mayBeMore } = await stsc(groups.flat(), { maxClusters });
    expect([k, mayBeMore]).toEqual([maxClusters, true]);
    expect(purity(labels, (await stsc(groups.flat())).labels)).toBeGreaterThan(0.999);
  },
);

describe.each([stsc, stscTiled])("%o", (method) => {
  it.each([[[3, 3]], [[3, 9]], [[2, 4]], [[4, 4, 4]], [[5, 5, 5, 5, 5, 5, 5]], [[100, 4, 4]]])(
    "finds tiny groups of %j points",
    async (sizes) => {
      for (const seed of SEEDS) {
        const random = new Random(seed);
        const groups = sizes.map((size, c) => blob(random, size, [20 * c, 0]));
        expectSamePartition((await method(groups.flat())).labels, truthOf(groups));
      }
    },
  );

  it.each([
    [300, 5, [[1.5], [4.5]]],
    [
      300,
      5,
      [
        [1.5, 1.5],
        [4.5, 4.5],
      ],
    ],
    [
      3000,
      5,
      [
        [1.5, 1.5],
        [4.5, 4.5],
        [1.5, 4.5],
      ],
    ],
    [
      200,
      10,
      [
        [2, 2, 2],
        [8, 8, 2],
        [2, 8, 8],
        [8, 2, 8],
      ],
    ],
  ])("finds groups of %i ratings from 1 to %i around %j", async (count, top, centres) => {
    const random = new Random(count);
    const rate = (x) => Math.min(top, Math.max(1, Math.round(x))) / 10;
    const groups = centres.map((centre) =>
      blob(random, count, centre, 0.11 * top).map((row) => row.map(rate)),
    );
    const { k, labels } = await method(groups.flat());
    expect(k).toBe(centres.length);
    expect(adjustedRand(truthOf(groups), labels)).toBeGreaterThan(0.9);
  });

  it.each([
    [touchingBlobs, 13],
    [noisyBackground, 12],
  ])("finds the clusters of %o", async (generate, seed) => {
    const { points, truth } = generate(seed);
    const { labels } = await method(points);
    const planted = (_, row) => truth[row] >= 0;
    expect(adjustedRand(truth.filter(planted), labels.filter(planted))).toBeGreaterThan(0.9);
  });
});

it("finds tiny groups on the full graph, and seldom any in one small cloud", async () => {
  const random = new Random(1);
  const groups = [0, 20, 40].map((x) => blob(random, 4, [x, 0]));
  expectSamePartition((await stsc(groups.flat(), { graph: "full" })).labels, truthOf(groups));
  let split = 0;
  for (let draw = 0; draw < 200; draw++)
    if ((await stsc(blob(random, 4 + (draw % 20), [0, 0]), { minClusters: 1 })).k > 1) split++;
  expect(split).toBeLessThanOrEqual(2);
});
